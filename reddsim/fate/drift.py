"""Loose eggs are eaten, wash out or decay, in that order each day."""

from reddsim.compiling import subroutine
from reddsim.fate.ledger import Day


@subroutine
def lose_eggs(yesterday: Day, today: Day) -> None:
    """Settle the day's eggs once the fish have fed. Large and small eggs fare alike."""
    loose_g = yesterday.eggs_g + today.eggs_in_g
    uneaten_g = max(loose_g - today.eggs_eaten_g, 0.0)
    today.eggs_washed_out_g = uneaten_g * today.washout_share
    today.eggs_decayed_g = uneaten_g * (1.0 - today.washout_share) * today.decay_share
    today.eggs_g = uneaten_g * (1.0 - today.washout_share) * (1.0 - today.decay_share)

    # Less than this is the rounding left by months of halving, and cannot be divided by.
    eggs_per_g = (yesterday.eggs + today.eggs_in) / loose_g if loose_g > 1e-200 else 0.0
    today.eggs_eaten = today.eggs_eaten_g * eggs_per_g
    today.eggs_washed_out = today.eggs_washed_out_g * eggs_per_g
    today.eggs_decayed = today.eggs_decayed_g * eggs_per_g
    today.eggs = today.eggs_g * eggs_per_g
