"""The unit of a rate constant, which depends on the order."""

from rkwidgets._checks import number

_SUPERSCRIPTS = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")


def k_unit(order: float, concentration: str = "mol/L", time: str = "s") -> str:
    """Return the unit of k in −r = k Cⁿ: concentration^(1 − n) / time.

    >>> k_unit(1), k_unit(2), k_unit(1.5, "nM", "d")
    ('s⁻¹', '(mol/L)⁻¹ s⁻¹', 'nM^−0.5 d⁻¹')
    """
    exponent = round(1 - number("order", order), 3)
    amount, clock = (unit if unit.isalnum() else f"({unit})" for unit in (concentration, time))
    return f"{raised(amount, exponent)} {clock}⁻¹".strip()


def raised(symbol: str, exponent: float) -> str:
    """Return `symbol` to a power, as text; nothing at all for the power zero."""
    if exponent in (0, 1):
        return symbol if exponent else ""
    if exponent == round(exponent):
        return symbol + f"{exponent:g}".translate(_SUPERSCRIPTS)
    return f"{symbol}^{exponent:g}".replace("^-", "^−")
