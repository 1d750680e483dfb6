"""What a column is for, judged by its header."""

import re
import unicodedata
from functools import lru_cache


def _ranks(*ranks: str) -> dict[str, int]:
    """Synonyms, with the most telling first: "units" beats "sales", which may be money."""
    return {word: place for place, words in enumerate(ranks) for word in words.split()}


_PRODUCT_CODES = " ".join(
    thing + code
    for thing in ("product", "sku", "item", "article", "material", "part")
    for code in ("", "code", "id", "no", "nr", "num", "number", "ref", "reference", "key")
)
HISTORY = {
    "product": _ranks(
        f"{_PRODUCT_CODES} stockcode uniqueid artikel artikelnummer artikelnr produkt produit "
        "producto produto prodotto articulo articolo products items productsku itemsku "
        "variantsku lineitemsku",
        "productname itemname skuname series seriesid ean upc gtin rowlabels",
        "name code model description productdescription itemdescription",
    ),
    "date": _ranks(
        "date ds datum fecha data datetime timestamp orderdate salesdate saledate salesday "
        "transactiondate weekending weekstarting weekstart weekend weekof weekcommencing "
        "weekbeginning weekenddate weekstartdate monthend monthstart periodstart yearmonth "
        "yearweek yyyymm yyyyww",
        "invoicedate postingdate shipdate shipmentdate deliverydate period periode periodo "
        "periodend",
        "time t",
    ),
    "year": _ranks("year yr jahr annee ano anno jaar calendaryear isoyear", "fiscalyear fy"),
    "quarter": _ranks("quarter qtr quartal trimestre"),
    "month": _ranks("month mon mth monat mois mes mese maand monthno monthnumber monthname"),
    "week": _ranks("week wk weekno weeknumber isoweek calendarweek kw woche semaine semana"),
    "day": _ranks("day dayofmonth tag jour dia giorno"),
    "quantity": _ranks(
        "quantity qty units demand unitssold qtysold quantitysold soldqty salesqty salesquantity "
        "salesunits unitsales orderqty orderquantity qtyordered quantityordered shippedqty "
        "qtyshipped unitsshipped demandqty actualdemand menge absatz anzahl stuck quantite "
        "cantidad quantidade quantita aantal demanda unidades pieces pcs",
        "sales sold actual actuals actualsales shipments shipped orders volume usage consumption "
        "ventes ventas vendas vendite verkauf",
        "amount value count y",
    ),
    "forecast": _ranks(
        "forecast forecasts fcst fc forecastqty forecastquantity forecastunits demandforecast "
        "salesforecast forecastdemand forecastsales forecasted predicted prediction yhat "
        "prognose prevision previsao previsione pronostico"
    ),
}
LINE = {
    "stage": _ranks(
        "stage stageno stagenumber stageid step stepno stufe etape etapa",
        "echelon level operation op process station sequence seq no",
    ),
    "name": _ranks("name stagename stepname operationname processname", "description label"),
    "product": {word: place for word, place in HISTORY["product"].items() if place < 2},
    "interval": _ranks(
        "interval intervals productioninterval runinterval reorderinterval orderinterval "
        "reviewperiod reviewinterval periodsbetweenruns timebetweenruns intervall intervalle",
        "cycle productioncycle cycletime cyclelength t",
    ),
    "lead_time": _ranks(
        "leadtime leadtimes productionleadtime lt durchlaufzeit vorlaufzeit delai",
        "lead processingtime l",
    ),
    "holding_cost": _ranks(
        "holdingcost holdingcosts unitholdingcost carryingcost inventoryholdingcost storagecost "
        "lagerkosten",
        "holding h",
    ),
    "quantity_per": _ranks(
        "quantityper qtyper unitsper quantityperunit qtyperunit quantityperparent qtyperparent "
        "qtyperassembly usageper bomqty bomquantity",
        "usage",
    ),
    "safety_stock": _ranks(
        "safetystock safetystocks currentsafetystock todayssafetystock safetystocktoday ss "
        "sicherheitsbestand",
        "buffer bufferstock",
    ),
}
Roles = dict[str, dict[str, int]]

_TOTAL = (
    r"(?:grand |sub ?|overall |running )?totals?|sum|summe|gesamt(?:summe|ergebnis)?|ergebnis|"
    r"zwischensumme|total general|totale|totaal|somme|suma|overall result|all products|"
    r"итого|合计|合計"
)
TOTAL = re.compile(rf"{_TOTAL}|average|avg|mean")
PARTLY_TOTAL = re.compile(rf"(?:{_TOTAL}) (?:for |of )?(.+)|(.+?) (?:{_TOTAL})")
STATISTIC = re.compile(
    rf"{_TOTAL}|average|avg|mean|median|min|max|minimum|maximum|std|st ?dev|std dev|sd|cv|count|"
    r"standard deviation|variance|ytd|mtd|share|growth|(?:normali[sz]ed|cumulative)\b.*"
)
# Columns that describe a row and are never demand themselves.
DESCRIPTIVE = re.compile(
    r"(?:day|week|month) of .*|weekday|weekend|dow|is .*|holiday|promo|promotion|temperature|temp|"
    r"(?:.* )?(?:price|cost|revenue|discount|margin)|stock|inventory|on hand|index|id|no|row|"
    r"unit|uom|currency|notes?|comments?|remarks?|status|category|"
    r"(?:customer|client|region|store|warehouse|location|country|channel|invoice|order)"
    r"(?: (?:id|no|number|name|code))?"
)
_UNITS_SOLD = re.compile(r"\b(?:qty|quantity|units|pcs|pieces|\w*menge)\b")
_OTHER_UNITS = re.compile(
    r"\b(?:per|stock|inventory|hand|open|return\w*|back\w*|forecast|fcst|budget|plan|"
    r"planned|target|min|max|pack|total)\b"
)
_MONEY = re.compile(r"[$€£¥]|\b(?:usd|eur|gbp|amount|revenue|turnover)\b", re.IGNORECASE)
_BRACKETS = re.compile(r"\(.*?\)|\[.*?\]")
_MEASURE = re.compile(
    r" (?:(?:per|in) )?(?:unit )?(?:per )?(?:day|week|month|year|period|unit|pcs|kg|usd|eur)s?$"
)
_UNIT = re.compile(
    r"|(?:(?:per|in) )?(?:units?|pcs?|pieces?|ea|each|kg|g|t|l|m|cm|mm|cases?|boxes|days?|weeks?|"
    r"months?|periods?|usd|eur|gbp|text|number|date|[ymd]+(?: [ymd]+)+)"
    r"(?: (?:per )?(?:unit|day|week|month|period))*"
)


@lru_cache(maxsize=4096)
def words(header: str) -> str:
    """A header in lower case, without accents or punctuation."""
    plain = unicodedata.normalize("NFKD", header.casefold())
    plain = "".join(letter for letter in plain if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", plain))


def role(header: str, roles: Roles) -> tuple[str, int] | None:
    """What a header means and its rank among the synonyms, ignoring a unit after it."""
    bare = words(_BRACKETS.sub(" ", header))
    for spelling in (words(header), bare, _MEASURE.sub("", bare)):
        for name, synonyms in roles.items():
            if (place := synonyms.get(spelling.replace(" ", ""))) is not None:
                return name, place
    return None


def meaning(header: str, roles: Roles = HISTORY) -> str | None:
    """What a header means, if anything."""
    found = role(header, roles)
    return found[0] if found else None


def rank(header: str) -> int | None:
    """How telling a history's header is, from 0 for the most."""
    found = role(header, HISTORY)
    return found[1] if found else None


def is_unit(cell: str) -> bool:
    """Whether a cell could belong to a row of units beneath the header."""
    return bool(_UNIT.fullmatch(words(cell)) or re.fullmatch(r"\(\D*\)|\[\D*\]", cell))


def counts_units(header: str) -> bool:
    """Whether some word of a header speaks of a quantity."""
    return any(HISTORY["quantity"].get(word, 2) < 2 for word in words(header).split())


def names_units_sold(header: str) -> bool:
    """Whether a header is like "Invoiced qty", and not like "Qty on hand"."""
    return bool(_UNITS_SOLD.search(words(header)) and not _OTHER_UNITS.search(words(header)))


def suggests_money(cell: str) -> bool:
    """Whether a header or a figure carries a currency, or a word for money."""
    return bool(_MONEY.search(cell))
