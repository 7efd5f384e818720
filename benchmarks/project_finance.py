"""A seeded project-finance model: six wind farms that sell under one contract, month by month.

A line of a sheet is a name and a formula that is copied across. In a formula, {name} is an input or
that line in the same period, {name-} the period before, {name+} the next six, {name<} the last
twelve, and {name*} the whole line.
"""

import random
import re
from datetime import date
from pathlib import Path

from openpyxl import Workbook
from openpyxl.utils import get_column_letter

MONTHS, FARMS = 360, range(1, 7)
FIRST = 15  # twelve empty columns come before the timeline, for formulas that look back
PRICE, EQUITY_IRR = "Inputs!B1", "Returns!B1"
REFERENCE = re.compile(r"\{(\w+)([-+<*]?)\}")
Lines = dict[str, str]


def inputs(choose: random.Random) -> dict[str, object]:
    values: dict[str, object] = {
        "contract_price": 60, "start_date": date(2027, 1, 1), "build_months": 24,
        "contract_years": 20, "contract_share": 0.85, "indexed_share": 0.6, "inflation": 0.022,
        "market_case": 2, "wear": 0.002, "royalty_rate": 0.03, "balancing_fee": 1.8,
        "insurance_rate": 0.004, "management_fee": 60_000, "debtor_days": 45, "creditor_days": 30,
        "gearing": 0.7, "debt_years": 18, "base_rate": 0.035, "sweep_share": 0.4,
        "lock_up_cover": 1.1, "deposit_rate": 0.015, "book_years": 25, "allowance_rate": 0.18,
        "tax_rate": 0.25, "losses_limit": 0.6, "discount_rate": 0.08,
    }  # fmt: skip
    for farm in FARMS:
        values[f"megawatts_{farm}"] = choose.randrange(30, 120, 5)
        values[f"load_factor_{farm}"] = round(choose.uniform(0.3, 0.4), 3)
        values[f"cost_per_mw_{farm}"] = choose.randrange(1_250_000, 1_600_000, 10_000)
        values[f"service_per_mw_{farm}"] = choose.randrange(32_000, 45_000, 500)
    return values


def tables(choose: random.Random) -> dict[str, list[list[float]]]:
    wind = [125, 118, 110, 95, 85, 75, 72, 78, 92, 108, 117, 125]
    market = [
        [2027 + year, *(choose.randint(at, at + 12) for at in (35, 50, 65))] for year in range(30)
    ]
    return {
        "wind_by_month": [[share / 100] for share in wind],
        "market_prices": market,
        "margins": [[0, 0.02], [5, 0.0225], [10, 0.025], [15, 0.03]],
    }


def for_farms(**lines: str) -> Lines:
    """The lines once for each farm, whose number stands for #, and then the total of the last."""
    each = {f"{name}_{n}": text.replace("#", str(n)) for n in FARMS for name, text in lines.items()}
    last = list(lines)[-1]
    return each | {last: "+".join(f"{{{last}_{n}}}" for n in FARMS)}


MONTHLY: dict[str, Lines] = {
    "Timeline": {
        "month": "{month-}+1",
        "month_end": "EOMONTH({start_date},{month}-1)",
        "days": "DAY({month_end})",
        "year": "YEAR({month_end})",
        "building": "IF({month}<={build_months},1,0)",
        "running": "1-{building}",
        "age": "MAX(0,{month}-{build_months})/12",
        "in_contract": "IF(AND({running}=1,{age}<={contract_years}),1,0)",
        "in_loan": "IF(AND({running}=1,{age}<={debt_years}),1,0)",
        "price_index": "(1+{inflation})^({year}-YEAR({start_date}))",
    },
    "Revenue": {
        "season": "INDEX({wind_by_month},MONTH({month_end}))",
        "indexed_price": "{contract_price}*(1-{indexed_share}+{indexed_share}*{price_index})",
        "market_price": "VLOOKUP({year},{market_prices},{market_case}+1,FALSE)*{price_index}",
        **for_farms(
            output="{running}*{megawatts_#}*{load_factor_#}*{season}*{days}*24*(1-{wear})^{age}",
            contract_sales="{output_#}*{in_contract}*{contract_share}*{indexed_price}",
            market_sales="{output_#}*(1-{in_contract}*{contract_share})*{market_price}",
            revenue="{contract_sales_#}+{market_sales_#}",
        ),
    },
    "Costs": {
        **for_farms(
            service="{running}*{megawatts_#}*{service_per_mw_#}/12*{price_index}*IF({age}>10,1.2,1)",
            rent="{running}*MAX({royalty_rate}*{revenue_#},{megawatts_#}*400*{price_index})",
            farm_costs="{service_#}+{rent_#}+{output_#}*{balancing_fee}*{price_index}",
        ),
        "overheads": "{running}*({insurance_rate}*{spent}/12+{management_fee})*{price_index}",
        "costs": "{farm_costs}+{overheads}",
        "ebitda": "{revenue}-{costs}",
        "working_capital": "({revenue}*{debtor_days}-{costs}*{creditor_days})/{days}",
    },
    "Assets": {
        **for_farms(capex="{building}*{megawatts_#}*{cost_per_mw_#}/{build_months}"),
        "spent": "{spent-}+{capex}",
        "depreciation": "{running}*MIN({book_value-},{spent}/{book_years}/12)",
        "book_value": "{book_value-}+{capex}-{depreciation}",
    },
    "Debt": {
        "loan_rate": "{base_rate}+VLOOKUP({age},{margins},2)",
        "drawn": "{capex}*{gearing}",
        "interest": "{debt-}*{loan_rate}*{days}/360",
        "cash_for_debt": "{ebitda}-{tax}-({working_capital}-{working_capital-})+{interest_earned}",
        "repaid": "{in_loan}*MIN({debt-},{spent}*{gearing}/{debt_years}/12)",
        "swept": "{in_loan}*MIN({debt-}-{repaid},{sweep_share}*MAX(0,{cash_for_debt}-{service}))",
        "service": "{interest}+{repaid}",
        "debt": "{debt-}+{drawn}-{repaid}-{swept}",
        "cover": "IF(SUM({service<})>1,SUM({cash_for_debt<})/SUM({service<}),9)",
    },
    "Tax": {
        "allowances": "{running}*{pool-}*{allowance_rate}/12",
        "pool": "{pool-}+{capex}-{allowances}",
        "taxable": "{ebitda}+{interest_earned}-{interest}-{allowances}",
        "losses_used": "MIN({losses-},{losses_limit}*MAX(0,{taxable}))",
        "losses": "{losses-}+MAX(0,-{taxable})-{losses_used}",
        "tax": "{tax_rate}*(MAX(0,{taxable})-{losses_used})",
    },
    "Equity": {
        "interest_earned": "{cash-}*{deposit_rate}/12",
        "cash_before_equity": "{cash-}+{cash_for_debt}-{service}-{swept}-{capex}+{drawn}",
        "paid_in": "MAX(0,-{cash_before_equity})",
        "dividends": "IF({cover}>={lock_up_cover},MAX(0,{cash_before_equity}),0)",
        "cash": "{cash_before_equity}+{paid_in}-{dividends}",
        "equity_flow": "{dividends}-{paid_in}",
        "project_flow": "{cash_for_debt}-{capex}",
    },
    # The equity's return depends on none of the sheets from here on.
    "Balance": {
        "profit": "{ebitda}+{interest_earned}-{depreciation}-{interest}-{tax}",
        "equity": "{equity-}+{profit}-{equity_flow}",
        "net_assets": "{book_value}+{working_capital}+{cash}-{debt}",
        "out_of_balance": "IF(ABS({net_assets}-{equity})>1,1,0)",
    },
    "Covenants": {
        "service_ahead": "SUM({service+})",
        "debt_to_ebitda": "IFERROR({debt}/SUM({ebitda<}),0)",
        "in_default": "IF(AND({in_loan}=1,{age}>1,{cover}<1.05),1,0)",
        **for_farms(margin="{revenue_#}-{farm_costs_#}"),
    },
}
TOTALLED = (
    "revenue costs ebitda depreciation interest tax profit capex drawn repaid swept dividends"
)
ANNUAL: Lines = {
    "in_year": "IF({in_year-}=0,YEAR({start_date}),{in_year-}+1)",
    **{f"annual_{name}": f"SUMIF({{year*}},{{in_year}},{{{name}*}})" for name in TOTALLED.split()},
    "annual_project_flow": "SUMIF({year*},{in_year},{project_flow*})",
    "closing_debt": "INDEX({debt*},MATCH(DATE({in_year},12,31),{month_end*},0))",
    "ebitda_margin": "IF({annual_revenue}>0,{annual_ebitda}/{annual_revenue},0)",
}
RETURNS: Lines = {
    "equity_irr": "XIRR({equity_flow*},{month_end*})",
    "equity_npv": "XNPV({discount_rate},{equity_flow*},{month_end*})",
    "project_irr": "IRR({annual_project_flow*})",
    "project_npv": "NPV({discount_rate},{annual_project_flow*})",
    "months_in_default": "SUM({in_default*})",
    "months_out_of_balance": "SUM({out_of_balance*})",
}


class Layout:
    """Where each name stands, and so what a formula says in each column."""

    def __init__(self) -> None:
        self.fixed: dict[str, str] = {}
        self.lines: dict[str, tuple[str, int, int]] = {}

    def formula(self, text: str, sheet: str, column: int) -> str:
        return "=" + REFERENCE.sub(
            lambda found: self._address(*found.groups(), sheet, column), text
        )

    def _address(self, name: str, reach: str, here: str, column: int) -> str:
        if name in self.fixed:
            return self.fixed[name]
        sheet, row, periods = self.lines[name]
        if reach == "*":
            cells = [f"${get_column_letter(at)}${row}" for at in (FIRST, FIRST + periods - 1)]
        else:
            steps = {"": [0], "-": [-1], "+": [1, 6], "<": [-11, 0]}[reach]
            cells = [f"{get_column_letter(column + step)}{row}" for step in steps]
        return ("" if sheet == here else f"{sheet}!") + ":".join(cells)


def write(path: Path, seed: int) -> int:
    """Write the model, with no stored results, and return its number of formulas."""
    book, layout, choose = Workbook(), Layout(), random.Random(seed)
    book.active.title = "Inputs"
    _write_inputs(book.active, layout, choose)
    sheets = [(title, lines, MONTHS) for title, lines in MONTHLY.items()]
    sheets.append(("Annual", ANNUAL, MONTHS // 12))
    for title, lines, periods in sheets:
        layout.lines |= {name: (title, row, periods) for row, name in enumerate(lines, 1)}
    for title, lines, periods in sheets:
        sheet = book.create_sheet(title)
        for row, (name, text) in enumerate(lines.items(), 1):
            sheet.cell(row, 1, _label(name))
            for column in range(FIRST, FIRST + periods):
                sheet.cell(row, column, layout.formula(text, title, column))
    returns = book.create_sheet("Returns")
    for name, text in RETURNS.items():
        returns.append([_label(name), layout.formula(text, "Returns", 2)])
    returns["B1"].number_format = "0.00%"
    book.save(path)
    return sum(len(lines) * periods for _, lines, periods in sheets) + len(RETURNS)


def _write_inputs(sheet, layout: Layout, choose: random.Random) -> None:
    for name, value in inputs(choose).items():
        sheet.append([_label(name), value])
        layout.fixed[name] = f"Inputs!$B${sheet.max_row}"
    for name, rows in tables(choose).items():
        sheet.append([_label(name)])
        top, right = sheet.max_row + 1, get_column_letter(1 + len(rows[0]))
        for row in rows:
            sheet.append([None, *row])
        layout.fixed[name] = f"Inputs!$B${top}:${right}${sheet.max_row}"


def _label(name: str) -> str:
    return name.replace("_", " ").capitalize()
