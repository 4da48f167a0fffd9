"""The GaAs lasers, against an independent implementation of the same likelihoods. SurPyval 0.32
gives the first two rows too, but for their log-likelihoods."""

import pytest

import addt_core

FIXED = {"path": "linear", "random": "none", "reading_error": "off"}


@pytest.fixture(scope="module")
def lasers(published):
    return addt_core.read(published / "gaas_laser.csv")


def answer(lasers, **options):
    asked = {"threshold": 10, "at": 4000, "quantile": [0.1, 0.5], "bootstrap": 0}
    return addt_core.analyse(lasers, "process", **asked | options).to_dict()


def symbols(found):
    """The parameters as the reference writes them."""
    p = {"rate_cv": 0.0} | {name: value["estimate"] for name, value in found["parameters"].items()}
    m, c, b = p["rate"], p["rate_cv"], p.get("gamma_rate")
    known = {"m": m, "s": p["diffusion"], "sd": c * m, "a": p.get("gamma_shape"), "b": b}
    known |= {"lambda": p.get("lambda"), "1/m": 1 / m, "sd 1/m": c / m}
    return known | ({"r": c**-2, "d": c**-2 / b} if b and c else {})


@pytest.mark.parametrize(
    ("process", "random", "parameters", "loglik", "failed", "early", "median"),
    [
        ("wiener", "none", {"m": 0.00203791, "s": 0.0126597}, 45.5195, 0.0117, 4363.5, 4887.8),
        ("gamma", "none", {"a": 0.0287836, "b": 14.1241}, 69.6352, 0.0107, 4399.1, 4918.6),
        (
            "inverse-gaussian",
            "none",
            {"m": 0.00203791, "lambda": 5.4601e-5},
            *(75.1154, 0.0150, 4378.8, 4925.6),
        ),
        (
            "wiener",
            "rate",
            {"m": 0.00203791, "sd": 0.00041774, "s": 0.010800},
            *(69.0718, 0.1560, 3810.7, 4893.0),
        ),
        ("gamma", "rate", {"a": 0.039059, "r": 28.936, "d": 1.4558}, 93.73, 0.1338, 3851.1, 5038.9),
        (
            "inverse-gaussian",
            "rate",
            {"1/m": 508.41, "sd 1/m": 89.44, "lambda": 7.2014e-5},
            *(95.3999, 0.1278, 3860.2, 5097.8),
        ),
    ],
)
def test_each_process_on_linear_time(
    lasers, process, random, parameters, loglik, failed, early, median
):
    found = answer(lasers, **FIXED | {"process": process, "random": random})
    assert {name: symbols(found)[name] for name in parameters} == pytest.approx(parameters, 1e-3)
    assert found["loglik"] == pytest.approx(loglik, abs=0.001)
    assert found["life"]["failed_by"]["4000"]["estimate"] == pytest.approx(failed, abs=0.0002)
    lives = [value["estimate"] for value in found["life"]["quantiles"].values()]
    assert lives == pytest.approx([early, median], 5e-4)
    assert ("units-not-alike" in {w["code"] for w in found["warnings"]}) == (random == "none")


@pytest.mark.parametrize(
    ("process", "power", "loglik"),
    [
        ("wiener", 1.0084, 45.5715),
        ("gamma", 1.0029, 69.6428),
        ("inverse-gaussian", 0.9986, 75.1175),
    ],
)
def test_a_free_power_of_time(lasers, process, power, loglik):
    found = answer(lasers, **FIXED | {"process": process, "path": "power"})
    assert found["parameters"]["power"]["estimate"] == pytest.approx(power, abs=1e-4)
    assert found["loglik"] == pytest.approx(loglik, abs=0.001)


@pytest.mark.parametrize(
    ("random", "error", "loglik"), [("none", 0, 45.5195), ("rate", 0.033, 69.1979)]
)
def test_wiener_with_reading_error(lasers, random, error, loglik):
    found = answer(lasers, **FIXED | {"process": "wiener", "random": random, "reading_error": "on"})
    assert found["parameters"]["sigma"]["estimate"] == pytest.approx(error, abs=0.002 * bool(error))
    assert found["loglik"] == pytest.approx(loglik, abs=0.001)


def test_left_to_itself_it_takes_the_lowest_aic(lasers):
    found = answer(lasers)
    chosen = [found["options"][name] for name in ("process", "path", "random", "reading_error")]
    assert chosen == ["inverse-gaussian", "linear", ["rate"], "off"]
    assert found["aic"] == pytest.approx(6 - 2 * 95.3999, abs=0.002)
