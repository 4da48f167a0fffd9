import pytest

from addt_core.data.text.headings import heading_of


@pytest.mark.parametrize(
    ("heading", "label"),
    [
        ("Lap-shear strength (MPa)", "lap-shear strength"),
        ("Young's modulus [GPa]", "young's modulus"),
        ("Stress at 0.2 strain (MPa)", "stress at 0.2 strain"),
        ("Signal/noise ratio", "signal/noise ratio"),
        ("Power.Drop", "power drop"),
        ("peel_strength_n", "peel strength"),
    ],
)
def test_a_label_keeps_the_punctuation_that_joins_its_words(heading, label):
    assert heading_of(heading).label == label
