"""A plan whose inputs reach its model in many ways, with a second model that builds on it."""

import random

from tests.books import local_names

WEEKS = 36  # enough for a column to count as a block of copies
# Each input, with values to try in it. None is a blank.
INPUTS = {
    "J1": [0, 0.25, 0.5, 1.5],  # the rent, a factor of every level
    "J2": [45, 60, 75, None],  # the most to buy in a week
    "J3": ["low", "high"],  # which picks the levy
    "J4": [1, 2, 3],  # how many reserves count
    "J5": [True, False, 1],  # whether the last level has a floor
    "K1": [0, 5, 30, None],
    "K3": [2, 11, "n/a"],
    "N2": [0, 1, 4],
    "A2": [0, 12, 44],
    "A30": [3, 40, None],
    "B1": [0, 1, 9],
    "B17": [0.5, 2, 8],
    "C5": [0, 7],  # a starting value
    "Vans!B1": [3, 4, 10],
}


def cells_of(seed):
    draw = random.Random(seed)
    cells = {"J1": 0.25, "J2": 60, "J3": "low", "J4": 1, "J5": True, "K1": 5, "K2": 3, "K3": 2}
    cells |= {"M1": "low", "N1": 0.5, "M2": "high", "N2": 4, "J6": "=VLOOKUP(J3,M1:N2,2,FALSE)"}
    for r in range(1, WEEKS + 1):
        before = f"D{r - 1}+" if r > 1 else ""
        cells |= {f"A{r}": draw.randint(5, 40), f"B{r}": draw.randint(2, 9), f"C{r}": 0}
        cells[f"D{r}"] = f"={before}C{r}-A{r}"
        cells[f"E{r}"] = f"=(B{r}+Levy)*C{r}+$J$1*D{r}"
    cells["J7"] = "=IF(J5=TRUE,SUM(OFFSET(K1,0,0,J4,1)),0)"
    cells["J8"] = f'=SUM(E1:E{WEEKS})+SUMIF(B1:B{WEEKS},">7",C1:C{WEEKS})'
    cells["J9"] = f"=SUM(C1:C{WEEKS})"
    vans = {"A1": 0, "B1": 4, "A2": "=B1*A1>=Sheet1!J9", "A3": "=100*A1"}
    return cells | {f"Vans!{address}": x for address, x in vans.items()}


NAMES = {
    "Levy": "J6",
    "SOL": f"C1:C{WEEKS}",
    "NONNEG": f"C1:C{WEEKS}",
    "OBJ_MIN": "J8",
    "CON_stock": f"Sheet1!$D$1:$D${WEEKS}>=0",
    "CON_most": f"Sheet1!$C$1:$C${WEEKS}<=Sheet1!$J$2",
    "CON_end": f"Sheet1!$D${WEEKS}>=Sheet1!$J$7",
}
VANS = local_names("Vans", SOL="A1", INT="A1", CONSTRAINTS="A2", OBJ_MIN="A3")
