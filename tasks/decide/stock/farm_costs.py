"""The farm's costs of waiting, delivery and labour: as set, or else as suits its currency."""

from statistics import median
from typing import NamedTuple

from ....schemas.settings import Settings

# A lost working hour, in round figures that buy about as much as 60 EUR where the currency is used.
_LOST_HOUR = {
    **dict.fromkeys(("EUR", "USD", "CHF"), 60),
    **dict.fromkeys(("CAD", "AUD", "NZD"), 100),
    **{"GBP": 50, "PLN": 200, "BRL": 250, "MDL": 800, "ZAR": 800},
    **{"UAH": 1500, "INR": 2000, "RUB": 4000, "KZT": 20_000},
}
_DELIVERY_HOURS, _LABOUR_HOURS = 0.25, 0.4  # their costs, in such lost hours
_FEWEST_PRICES = 5


class FarmCosts(NamedTuple):
    currency: str | None
    downtime_cost_per_hour: float
    delivery_cost: float
    labour_cost_per_hour: float


def farm_costs(settings: Settings, currency: str | None, prices: list[float]) -> FarmCosts:
    """In a currency that is not known, a lost hour costs what the farm's middling part does."""
    if currency in _LOST_HOUR:
        hour = _LOST_HOUR[currency]
    elif len(prices) >= _FEWEST_PRICES:
        hour = float(f"{median(prices):.1g}")
    else:
        hour = _LOST_HOUR["UAH" if settings.language == "uk" else "EUR"]
    delivery, labour = settings.delivery_cost, settings.labour_cost_per_hour
    return FarmCosts(
        currency,
        settings.downtime_cost_per_hour or hour,
        hour * _DELIVERY_HOURS if delivery is None else delivery,
        hour * _LABOUR_HOURS if labour is None else labour,
    )
