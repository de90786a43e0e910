"""The demo's scheme file: a rule's design, with all that the demos have in common."""

from reports.demo.design import Design
from reports.demo.payees import sample_iban
from reports.demo.sample import FIRST_YEAR, MOST_CASH, RETIREMENT_AGE

_NAME = "Sample Collective Pension Plan"
_SURVIVORS = """[survivors]
share = 0.5
before_retirement = "pension"
"""
_BANK = f"""[bank]
name = "{_NAME}"
iban = "{sample_iban(0)}"
"""
_STATEMENTS = """[statements]
contact = "Write to pensions@example.org."
postal_address = "Sample Trustees, 1 Sample Street, Sampletown XX1 1XX"
email = "pensions@example.org"
charges = "https://example.org/sample-plan/charges"
climate_report = "https://example.org/sample-plan/climate"
paper_copies = "If you cannot read these online, the Sample Trustees will post them free of charge."
procedure_on_death = "When you die, your family or executor should write to the Sample Trustees."
minimum_pension_age = 55
"""


def scheme_text(design: Design) -> str:
    """As TOML."""
    top = f"""# A sample: its people, accounts, addresses and markets are all made up.
# Members pay {design.employee_rate:.1%} of pay, and the employer {design.employer_rate:.1%}.
name = "{_NAME}"
currency = "{design.currency}"
first_year = {FIRST_YEAR}
year_end = "12-31"
retirement_age = {RETIREMENT_AGE}
payments_per_year = 12

[basis]
mortality = "mortality.csv"
{_keys_for_days(design)}"""
    parts = [
        top,
        design.sections,
        _SURVIVORS if design.pays_survivors else "",
        _BANK if design.pays_by_sepa else "",
        _STATEMENTS,
    ]
    return "\n".join(part for part in parts if part)


def _keys_for_days(design: Design) -> str:
    """The end of `[basis]`, and `[settlement]`."""
    if not design.on_the_day:
        return ""
    keys = ['ages = "exact"', "", "[settlement]", 'timing = "on-the-day"']
    if design.rule.keeps_retirees:
        keys.append(f"most_cash = {MOST_CASH}")
    if design.adjustment_delay_months:
        keys.append(f"adjustment_delay_months = {design.adjustment_delay_months}")
    return "".join(f"{line}\n" for line in keys)
