"""From text to a typed column: amounts, dates, times and ids."""
