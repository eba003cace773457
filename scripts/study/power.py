"""Writes the study's tables and figure on real power curves. Usage: power.py GREENPACK DATA FOLDER"""

import sys
from pathlib import Path

import model_loss
from fits import by_period, fit_all
from fits_figure import draw
from sources import requests


def main() -> None:
    greenpack, data, folder = sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3])
    fits = fit_all(greenpack, data, folder)
    draw(fits, folder)
    for table in [by_period(fits), *model_loss.tables(greenpack, fits, requests(data), folder)]:
        table.write(folder)


if __name__ == "__main__":
    main()
