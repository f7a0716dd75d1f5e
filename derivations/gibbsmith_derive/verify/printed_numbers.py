"""Check a number to the precision at which it is printed."""

from decimal import Decimal, InvalidOperation
from fractions import Fraction

import sympy as sp

from gibbsmith.errors import ModelError
from gibbsmith_derive.verify.balls import Evaluation, NoValue
from gibbsmith_derive.verify.region import Region
from gibbsmith_derive.verify.verdict import Finding, Witness, as_text


class PrintedNumber(sp.Atom):
    """Digits as they stand in a paper, with the ± that follows them, if any."""

    __slots__ = ("text",)
    text: str

    def __new__(cls, text: str) -> "PrintedNumber":
        if not isinstance(text, str):
            raise ModelError(f'give the number as text, such as "1.50", to keep its digits: {text}')
        number = super().__new__(cls)
        number.text = text.replace(",", ".").replace("−", "-").replace("+-", "±").strip()
        try:
            parts = number._decimals()
        except InvalidOperation:
            parts = []
        if len(parts) not in (1, 2) or not all(
            part.is_finite() and abs(part.adjusted()) < 1000 for part in parts
        ):
            raise ModelError(f'{text!r} is not a number such as "247.46", "5.1e-8" or "202 ± 2"')
        return number

    def __getnewargs__(self) -> tuple[str]:
        return (self.text,)

    def _hashable_content(self) -> tuple[str]:
        return (self.text,)

    def _sympystr(self, printer: object) -> str:
        return self.text

    def _decimals(self) -> list[Decimal]:
        return [Decimal(part) for part in self.text.split("±")]

    @property
    def value(self) -> Fraction:
        return Fraction(self._decimals()[0])

    @property
    def allowance(self) -> Fraction:
        """The stated uncertainty, or else half a unit of the last digit."""
        value, *uncertainty = self._decimals()
        if uncertainty:
            return abs(Fraction(uncertainty[0]))
        return Fraction(10) ** int(value.as_tuple().exponent) / 2

    @property
    def significant_digits(self) -> int:
        return len(self._decimals()[0].as_tuple().digits)

    def mistyped_from(self, value: float) -> "PrintedNumber | None":
        """``value`` to these digits, if it differs by a sign, a point, a digit or two exchanged."""
        own = self._decimals()[0]
        if self.significant_digits < 3 or "±" in self.text:  # short ones are all so related
            return None
        meant = Decimal(f"{value:.{self.significant_digits - 1}e}")
        (sign, digits, power), (true_sign, true, true_power) = own.as_tuple(), meant.as_tuple()
        wrong = [k for k, pair in enumerate(zip(digits, true, strict=False)) if len(set(pair)) > 1]
        is_exchange = (
            len(wrong) == 2 and wrong[1] == wrong[0] + 1 and sorted(digits) == sorted(true)
        )
        slips = (sign != true_sign) + (power != true_power) + len(wrong) - is_exchange
        return PrintedNumber(f"{meant:g}") if slips == 1 and value else None


def compare_number(printed: PrintedNumber, derived: sp.Expr, region: Region) -> Finding:
    """Whether ``derived`` rounds to ``printed``, wherever in the region its inputs lie."""
    digits = len(printed.text) + 2
    values = []
    for point in region.points(48):
        evaluation = Evaluation(point, 60 + digits, rounded_floats=True)
        try:
            value, error = evaluation(derived)
        except NoValue:
            continue
        stated, allowance = map(evaluation.mp.convert, (printed.value, printed.allowance))
        if value.imag or error > allowance + 1e-13 * abs(value):
            continue
        if abs(stated - value) > allowance * (1 + evaluation.mp.mpf(1e-30)) + error:
            witness = Witness(point, stated, value, stated - value)
            text = (
                f"Printed {printed}, derived {as_text(value, max(digits, 5))}; the difference is "
                f"{as_text(stated - value, 3)}, where its digits allow {as_text(allowance, 3)}."
            )
            return Finding("differs", text, "printed precision", witness)
        values.append(value)
    if not values:
        raise ModelError("its derived side has no real value that can be resolved")
    text = f"Printed {printed}, derived {as_text(values[0], digits)}."
    return Finding("holds", text, "printed precision")
