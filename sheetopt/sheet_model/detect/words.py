"""What labels say about the cells beside them, in the commonest languages."""

import re
import unicodedata
from functools import lru_cache


class Words:
    """Patterns that each match from the start of a word, whatever its case and accents.

    Spaces separate the patterns. In one, `_` stands for a space and `$` for the end of a word.
    """

    def __init__(self, patterns: str) -> None:
        choices = "|".join(_plain(patterns).split()).replace("_", " ").replace("$", "(?![a-z])")
        _PATTERNS[self] = re.compile(f"(?<![a-z])(?:{choices})")

    def said_in(self, text: str) -> bool:
        return self in meanings(text)


_PATTERNS: dict[Words, re.Pattern[str]] = {}
_NUMBER = re.compile(r"\d\d+")


@lru_cache(maxsize=2**17)
def meanings(text: str) -> frozenset[Words]:
    return _meanings(_NUMBER.sub("22", _plain(text)))  # numbered labels are searched once


@lru_cache(maxsize=4096)
def _meanings(text: str) -> frozenset[Words]:
    return frozenset(kind for kind, pattern in _PATTERNS.items() if pattern.search(text))


def _plain(text: str) -> str:
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


MAXIMISE = Words("ma[xk]s?imi[sz] massimizz maximier maximer maksimal максимиз 最大化 최대화")
MINIMISE = Words("minimi[sz] minimier minimer минимиз 最小化 최소화")
MOST = Words("max$ maxim maks massim z_?max макс 最大 최대 tối_đa")
LEAST = Words("min$ minim z_?min мин$ миним 最小 최소 tối_thiểu")
OBJECTIVE = Words(r"""
    obj$ objec?ti[vf] obiettiv ziel doel f\.?_?o\.?$ o\.f$ ofv$ z$ z_?m(ax|in) target_cell
    цел[еь] цф 目标 目標 目的 목적 mục_tiêu tujuan amaç funkcja_celu""")
GAIN = Words("""
    profit revenue return income margin contribution npv$ sales earning benefi[ct] utilit sharpe
    exposure audience score gain lucro receita ganancia utilidad ingreso margem gewinn erlös umsatz
    deckungsbeitrag ricav guadagn recette winst zysk laba keuntungan lợi_nhuận прибыл доход выручк
    利润 利潤 利益 收益 이익""")
LOSS = Words("""
    cost expens distance risk variance waste loss penalt error sse$ deviation time$ custo coût
    gasto distanc (gesamt)?kosten koszt biaya maliyet chi_phí затрат стоимост издерж расход
    成本 费用 費用 비용""")
TOTAL = Words("total net$ overall gesamt итог всего 总 合計 tổng")
VARIABLE = Words(r"""
    decis[ia] d\.?v\.?s?$ variab(le|el|il)[sni]?$(?!_(cost|exp)) variáve changing solution solução
    solución x_?\d*$ entscheidung zmienne перемен 变量 變數 変数 변수 biến""")
AMOUNT = Words("""
    quantit qty amount number_(of|to) units_(to|produced|made) to_(make|produce|buy|order|ship)
    produced made$ production shipped shipment flow allocat assign select cantidad menge anzahl
    количеств 数量""")
DATA = Words("""
    cost price profit margin rate$ per$ coef demand capacit availab supply require limit budget
    initial beginning starting opening fixed rhs$ custo preço precio prix preis lucro disponi""")
CONSTRAINT = Words(r"""
    constraint subject_to s\.t$ lhs$ restri[cç] contrainte vincol nebenbeding ograniczen ограничен
    约束 制約 제약 ràng_buộc kendala""")
UPPER_LIMIT = Words("""
    capaci[td] kapazität availab supply limit budget max$ maxim upper at_most disponi oferta
    verfügbar stock$ inventory$ on_hand resources risorse запас""")
LOWER_LIMIT = Words("""
    demand domanda require need min$ minim lower at_least bedarf nachfrage requeri necess спрос""")
DEMAND = Words("demand domanda nachfrage спрос")
BINARY = Words(r"bin$ binar[yi] binaire binär 0_?(/|-|or)_?1(?![\d.]) (?<=\()0,_?1\) 1_if$ yes/no")
WHOLE = Words("int$ integer whole_number inteir enter[oa] entier ganzzahl целочисл 整数")
