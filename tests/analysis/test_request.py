import inspect
import pickle
import shlex
from urllib.parse import parse_qs, urlencode

import pytest

import addt_core
from addt_core.analysis.fitting import all_model_options, options_of
from addt_core.analysis.request import ANALYSIS_OPTIONS, Request
from addt_core.cli import build_parser
from addt_core.data.origin import Origin
from addt_core.errors import OptionError
from addt_core.models.registry import MODELS
from addt_core.present.recipes import command_pieces
from addt_core.service.keys import key_of
from addt_core.web.url_state import clean_query

# A value for each option of kind "text". Those of the other kinds follow from the declarations.
TEXTS = {"without_oven": "80", "threshold": "70%", "require": "1%@87600.5", "random": "rate"}
TEXTS |= {"profile": "90%@25; 10%@45", "test_at": "85/60"}


def other_than_default(option):
    if option.kind == "text":
        return TEXTS[option.name]
    if option.kind == "choice":
        return next(word for word in option.choices if word != option.default)
    low, high = max(option.minimum, -5), min(option.maximum, 5)
    return int(high) if option.kind == "integer" else low + (high - low) / 3


EVERY = [
    pytest.param(name, option, id=f"{name}-{option.name}")
    for name, model in MODELS.items()
    for option in (*options_of(model), *ANALYSIS_OPTIONS * (name == "spline"))
]


@pytest.fixture(scope="module")
def parser():
    return build_parser()


@pytest.mark.parametrize(("model", "option"), EVERY)
def test_every_option_reaches_the_keywords_the_flags_the_url_and_the_key(model, option, parser):
    plain = Request.from_keywords(model, {})
    request = plain.but(**{option.name: other_than_default(option)}).strictly()
    assert request != plain
    assert key_of(request) != key_of(plain)
    assert (request.fitting != plain.fitting) == (option in options_of(MODELS[model]))

    keywords = request.keywords()
    assert Request.from_keywords(keywords.pop("model"), keywords) == request
    assert Request.from_url(clean_query(parse_qs(urlencode(request.url(), True)))) == request
    words = shlex.split(" ".join(command_pieces("fit", Origin("a.csv"), request.keywords())))
    flags = {k: v for k, v in vars(parser.parse_args(words[1:])).items() if v is not None}
    assert Request.from_url(flags) == request
    assert pickle.loads(pickle.dumps(request)) == request


def test_spelling_and_order_do_not_matter():
    one = Request.from_keywords("spline", {"use": 30, "quantile": [0.5, 0.1], "batch": "AUTO"})
    url = {"quantile": ["0.1", "0.50"], "use": "3e1", "model": "spline", "study": "x", "seed": "1"}
    assert one == Request.from_url(url)
    assert key_of(one) == key_of(Request.from_url(url))


def test_one_models_default_is_kept_for_the_model_that_has_another():
    request = Request.from_keywords(None, {"start": "fitted"})
    assert request.for_model("mixed").options["start"] == "fitted"
    assert "start" not in request.for_model("parametric").keywords()


def test_facts_about_one_material_do_not_pass_to_another():
    stated = {"ea": 1, "initial": 86.1, "start": 80, "reference": 50}
    request = Request.from_keywords("parametric", stated | {"threshold": "70%", "path": "power"})
    assert request.material.keys() == stated.keys()
    other = {"threshold": "70%", "path": "power", "seed": 2}
    assert request.for_another_material("against") == Request.from_keywords("parametric", other)
    assert (
        request.but(initial="fitted").for_another_material("against").question.initial == "fitted"
    )


@pytest.mark.parametrize(
    ("keywords", "said"),
    [({"quantle": 0.1}, "Did you mean 'quantile'"), ({"path": "power"}, "does not apply")],
)
def test_what_it_cannot_hold_is_refused(keywords, said):
    with pytest.raises(OptionError, match=said):
        Request.from_keywords("spline", keywords).strictly()


def test_a_value_with_no_canonical_form_makes_no_key():
    with pytest.raises(TypeError):
        key_of(object())


@pytest.mark.parametrize("name", ["fit", "analyse", "compare", "report", "plan"])
def test_the_typed_keywords_are_the_declared_options(name):
    function = getattr(addt_core, name)
    typed = function.__annotations__["options"].__args__[0].__annotations__
    code = function.__code__
    named = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
    listed = inspect.signature(function).parameters.keys() - set(named)
    assert typed.keys() == listed >= all_model_options().keys()
    assert all(f"\n{keyword}: " in function.__doc__ for keyword in listed)
