"""The `[exchanger]` table."""

from stx_model.case.exchanger.keys import ALTERNATIVES, BAFFLE_KEYS
from stx_model.case.exchanger.table import Exchanger, OpenExchanger

__all__ = ["ALTERNATIVES", "BAFFLE_KEYS", "Exchanger", "OpenExchanger"]
