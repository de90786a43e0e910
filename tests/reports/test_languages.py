"""The German and Dutch wording: that it is complete, and how a scheme chooses it."""

import re

import pytest
from every_state import words_of
from helpers import RULES, Plan, refused

import cdc
from policies import registry
from valuation.scheme.wording import figures_in, usual_wording

PARTS = ("statement", "letter", "quotation")
NOTICES = {
    "en": ("Notice of adjustment", "31 December 2023", "€13,200.00"),
    "de": ("Mitteilung zur Anpassung", "31. Dezember 2023", "13.200,00 €"),
    "nl": ("Bericht over de aanpassing", "31 december 2023", "€ 13.200,00"),
}
# None is also a German or a Dutch word, as "of", "was" and "we" are.
ENGLISH = {"the", "your", "you", "and", "for", "with", "that", "year", "scheme", "paid", "from"}

each_translation = pytest.mark.parametrize("language", ["de", "nl"])
each_file = pytest.mark.parametrize("source", [*PARTS, *RULES])


def wording(source, language):
    """Of a part of the product, or of a rule."""
    if source in PARTS:
        return usual_wording(source, language)
    return registry.rule_class(source).translations[language]


def words_in(text):
    return re.findall(r"\w+", re.sub(r"\{\w+\}", "", text).lower())


def saver(folder, kind="individual", policy=None, **statements):
    """A scheme whose one member, A, has 12,000 that earns 10% in 2023."""
    plan = Plan(folder, kind, policy, statements=statements)
    plan.members(A=60)
    plan.open(12_000, "capital", ("A", 12_000))
    plan.value(2023, 0.1)
    return plan


def notice(plan, **statements):
    """A's page, and the run's warnings."""
    changes = {f"statements.{key}": value for key, value in statements.items()}
    made = cdc.write_letters(plan.db, "adjustment", plan.folder / "out", changes=changes)
    (page,) = made.folder.iterdir()
    return page, made.warnings


def language_of(page):
    return re.search(r'<html lang="(\w+)"', page.read_text(encoding="utf-8"))[1]


def missing(page, *texts):
    words = words_of(page)
    return [text for text in texts if text not in words]


@each_file
@each_translation
def test_a_translation_has_the_english_keys_figures_and_empty_texts(source, language):
    def shape(texts):
        return {key: (figures_in([text]), bool(text)) for key, text in texts.items()}

    assert shape(wording(source, language)) == shape(wording(source, "en"))


@each_file
@each_translation
def test_nothing_is_left_in_english(source, language):
    english, left = wording(source, "en"), []
    for key, text in wording(source, language).items():
        words = words_in(text)
        if ENGLISH.intersection(words) or (words and words == words_in(english[key])):
            left.append(key)
    assert left == []


@pytest.mark.parametrize("language", NOTICES)
def test_the_language_brings_its_words_dates_and_numbers(tmp_path, language):
    page, warnings = notice(saver(tmp_path, language=language))
    assert missing(page, *NOTICES[language]) == []
    assert (language_of(page), warnings) == (language, [])


def test_a_run_can_have_another_language_than_the_scheme(tmp_path):
    page, _ = notice(saver(tmp_path, language="de"), language="nl")
    assert missing(page, *NOTICES["nl"]) == []
    assert language_of(page) == "nl"


@pytest.mark.parametrize(
    ("locale", "date", "amount"),
    [("de_AT", "31. Dezember 2023", "€ 13.200,00"), ("en_GB", "31 December 2023", "€13,200.00")],
)
def test_a_written_locale_sets_the_dates_and_numbers_only(tmp_path, locale, date, amount):
    page, _ = notice(saver(tmp_path, language="de", locale=locale))
    assert missing(page, "Mitteilung zur Anpassung", date, amount) == []
    assert language_of(page) == "de"


@pytest.mark.parametrize(("locale", "language"), [("de_DE", "de"), ("nl_NL", "nl")])
def test_the_words_are_english_by_default_whatever_the_locale(tmp_path, locale, language):
    page, _ = notice(saver(tmp_path, locale=locale))
    assert missing(page, "Notice of adjustment", *NOTICES[language][1:]) == []
    assert language_of(page) == "en"


def test_an_unknown_language_is_refused(tmp_path):
    with refused("bad-scheme", "statements.language", "de", "nl"):
        saver(tmp_path / "french", language="fr")
    plan = saver(tmp_path)
    with refused("bad-scheme", "statements.language"):
        notice(plan, language="fr")
    assert not (tmp_path / "out").exists()


def test_a_schemes_own_words_go_over_the_products_and_the_rules(tmp_path):
    own = {"notice_title": "Ihr Jahr {year}", "reason_return": "Wir erzielten {return}."}
    page, _ = notice(saver(tmp_path, language="de", wording=own))
    assert missing(page, "Ihr Jahr 2023", "Wir erzielten 10,0 %.", "Nach der Bewertung zum") == []
    replaced = ["Mitteilung zur Anpassung", "Ihr Konto erhält"]
    assert missing(page, *replaced) == replaced


def test_a_users_rule_without_translations_gets_a_warning(tmp_path, monkeypatch):
    monkeypatch.setitem(registry.RULES, "collar", "released.rules.collar_rule:Collar")
    plan = saver(tmp_path, "collar", {"lowest_rate": 0.0, "highest_rate": 0.06}, language="nl")
    page, (warning,) = notice(plan)
    assert "collar has no text in nl" in warning
    assert "reason_collar" in warning
    assert missing(page, "Bericht over de aanpassing", "at most 6,0%") == []

    page, warnings = notice(plan, wording={"reason_collar": "Hoogstens {highest_rate}."})
    assert (missing(page, "Hoogstens 6,0%."), warnings) == ([], [])
    assert notice(plan, language="en")[1] == []


@pytest.mark.parametrize(
    ("language", "statement", "letter", "quotation"),
    [
        ("de", "Ihre Standmitteilung", "Übertragung Ihrer Ansprüche", "Proberechnung für eine"),
        ("nl", "Uw pensioenoverzicht", "Uw waardeoverdracht", "Proefberekening van uw"),
    ],
)
@pytest.mark.slow
def test_every_kind_of_page_is_in_the_language(tmp_path, language, statement, letter, quotation):
    plan, out = saver(tmp_path, language=language), tmp_path / "out"
    cdc.write_statements(plan.db, 2023, out)
    cdc.quote(plan.db, "A", transfer="2024-06-30", out=out / "quotation.html")
    plan.book("events", ("A", "2024-06-30", "transfer"))
    plan.value(2024, 0.0)
    cdc.write_letters(plan.db, "transfer", out)

    for kind, title in {"statement": statement, "transfer": letter, "quotation": quotation}.items():
        (page,) = out.glob(f"{kind}*")
        assert (language_of(page), missing(page, title)) == (language, [])
        assert ENGLISH.intersection(words_in(words_of(page))) == set()
