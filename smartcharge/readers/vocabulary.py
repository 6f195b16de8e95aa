"""What the words in a column name mean. Teach the readers a new language here."""

import re
import unicodedata
from functools import cache, lru_cache

# Each meaning has patterns, which are matched against lower-case words without accents.
# They match inside a word too (TOTALDEMAND, Netzlast), unless < or > marks its edge.
_MEANINGS = {
    # Times
    "start": """start begin arriv connect plug.?in plugged check.?in time.in> created
        <from> <von> anfang ankunft debut demarrage arrivee inicio inizio <fra> <van>
        tilkobl erstellt eingesteckt <branchement cable.insert rozpocz zacat aloitus""",
    "end": """<end end> ende> endtime ending stop finish depart disconnect unplug
        plug(ged)?.?out check.?out time.out> <done complet <to> until <bis> abfahrt
        <fi[nm]e?> <final> <eind slut <til> frakobl <he> beendet (aus|ab)gesteckt
        debranch unlatch cable.remov zakoncz <kon(ie|e)c> lopetus""",
    "plug": """arriv depart connect plug ankunft abfahrt parking cable unlatch steckt
        branchement""",
    "charging": "charg <lade created erstellt",
    "time": """date time stamp <day> <ds> <dt> <ts> datum zeit heure fecha hora <ora>
        dato <tid tijd <mtu> unix epoch millis> ^utc$ ^data$""",
    "hour": "hour <hr> <he> stunde heure hora <ora> <uur> godzin hodin saat",
    "half_hour": "(settlement|trading).?period half.?hour <sp>",
    "slot": "^(time|tid|zeit)$ interval block slot <(sp|isp|ptu)>",
    "duration": """duration dauer duree duracion durata <duur varighet dwell <stay>
        (connect|plug|park|session|total).*(time|hours|minutes|length)""",
    "active": "charg(e|ing) ladezeit ladedauer idle inactiv active",
    "timezone": "time.?zone <tz> (utc|gmt).?offset ^offset$ zeitzone fuseau",
    # Quantities
    "unit": "<units?> <uom> einheit <unite> unidad enhet eenheid",
    "energy": """energ consum consomm verbrauch verbruik forbruk usage deliver charged
        geladen lademenge demand volume""",
    "drawn": """load demand last> consum consomm verbrauch verbruik forbru usage carga
        carico import bezug afname ^(nd|tsd)$ zapotrzeb zuzycie kulutus tuketim
        spotreb <1.8.[0-4]>""",
    "price": """price preis prix precio preco prezzo prij?s tarif <lb?mp> <rrp>
        <rate> cost <cena hinta fiyat <smp> <per.[km]wh""",
    "amount": "cost kosten",
    "value": "<value> wert> valeur valor waarde quantity",
    "meter": "meter reading register zahlerstand <stand> <index> cumul lifetime",
    "band": """<(t|l|tarif+e?|rate|register|phase|fase).?[1-4]> <phase.[abc]>
        <1.8.[1-4]> <(ht|nt|hp|hc|vt)> <(off|on|mid)?.?peak>
        shoulder <(day|night|high|low|normaa?l|dal|dag|nacht|tag)(.tariff)?>
        (hoch|nieder)tarif pleines creuses""",
    "battery": "added stored <dc> batter vehicle",
    "grid": "<used> <grid> <ac> meter drawn <wall> netz",
    "area": "region zone area country <(iso|tso|rto)>",
    "power": "demand load last> power leistung puissance",
    "watts": "power leistung puissance vermogen sensor",
    "traded": "volume",
    "filler": "^(per|pro|par|por|je|in|a|us|au|nz|ca|r|ex(cl?)?|peak)$",
    "tax": "vat tax mwst <(ttc|ht|btw|mva|moms|iva|net|netto|gross|brutto)>",
    "money": "currency wahrung valuta devise moneda <units?>",
    "market": "market spot ahead settlement forecast prevision <(no|se|dk).?[1-5]>",
    "wholesale": "<lb?mp> <rrp> settlement.point.price locational.marginal",
    "operator": "<ptid> pnode balancing.authority",
    # Which of several columns is the real thing
    "preferred": "total actual deliver gesamt <inc> <incl",
    "intended": """request plan expect estimat stated schedul target desired forecast
        wanted needed wunsch souhait
        prognos prevision predict modified updated publish <done complet
        <commit <revision reservation previous (last|prior).(year|month|week)
        vorjahr""",
    "stated": """request <stated planned expected estimat.*(depart|unplug|disconn)
        scheduled.depart target desired wanted needed wunsch geplant souhait""",
    "paperwork": "billing.(period|cycle|date) invoice payment",
    "other": """capacit batter <soc> <car> <max <peak> ^min> minimum saving residual
        pump generat solar wind <pv> export einspeis reactive factor congestion <loss
        <per.(km|mile|100) lifetime response produc(ed|tion) erzeug <bio <gas> kvar
        returned <2.8.[0-4]> <heat> warme thermal <water> wasser co2 carbon emission
        wh.(100|km|mi>|m2) discharg <sell feed.?in.(tarif|price|rate)
        self.?consum eigenverbr <temp(>|erat) humid""",
    "sent": "export einspeis injec teruglever received returned <2.8.0> ^generation",
    # Labels
    "session": """(session|transaction|event|record|ladevorgang).?(id|n[or]|number)?$
        <id.(session|transaction) ^id$""",
    "transaction": "<(transa[ck]tions?|tx).?(id|pk|n[or]|number|nummer)> ^transaction$",
    "connector": """<(conn?ect(o|eu)r|port|socket|outlet|plug).?(id|n[or]|number)?$
        anschluss.?(id|nr|nummer)?$""",
    "vehicle": "(vehicle|car|ev).?(id|name)?$ fahrzeug",
    "station": """station charger charg(e|ing).?(point|box) evse <cp.?id garage borne
        ladepunkt""",
    "user": "connector <port> <plug> outlet socket user driver card <tag> rfid plate",
    "sensor": "entity sensor device channel (meter|statistic).?(id|n[oru]|serial)",
    "identifier": "<(id|no|nr|nbr|number|code|version|pos|group|index|year|month)>",
    "place": "zone area region <name> node location site meter building feeder gebiet",
    "category": """type item categor market.run status flag version kind variable
        measure parameter metric direction""",
    "unlike": "forecast prognos export einspeis generation production <solar> <pv>",
    "quality": "[qk][uv]alit state estado etat",
    "absent": "missing no.?data invalid offline outage unavailable fehl manqu ontbre",
    "fee": "<fees?> <levy> surcharge netzentgelt nettleie ^(tax|vat)>",
    "multiplier": "multiplier <ct.ratio wandlerfaktor",
    "total": "<total <sum> <summe> gesamt <rto> <system> <all> <totaa?l <nyca> iso>",
}
# The same meanings in Japanese, Chinese, Korean, Russian and Ukrainian, and Greek.
_OTHER_SCRIPTS = {
    "start": "開始 开始 起始 시작 начал почат έναρξ",
    "end": "終了 结束 結束 종료 конец конца оконч заверш кінець λήξη",
    "charging": "充電 充电 충전 заряд",
    "time": """日時 時刻 日付 月日 受渡日 時間 时间 时刻 日期 일시 시각 시간 날짜 일자
        дата время ημερομηνία""",
    "period": "時刻 コマ 時間 时段 小时 時段 시간 <час ώρα",
    "half_hour": "時刻コード コマ",
    "hour": "時間 小时 시간 <час ώρα",
    "unit": "単位 单位 單位 단위 единиц <ед.изм μονάδ",
    "energy": """電力量 電量 电量 使用量 충전량 사용량 전력량 энерг енерг потребл
        ενέργεια""",
    "drawn": """需要 使用 消費 负荷 負荷 負載 用电 用電 수요 부하 사용 потребл спожив
        нагрузк φορτίο κατανάλωσ""",
    "price": "価格 プライス 単価 料金 价 價 金额 费 가격 단가 요금 цен ціна тариф τιμή",
    "meter": "指示数 示数 读数 지침 показани",
    "preferred": "実績 合計 实际 實際 실적 합계 факт",
    "intended": "予測 予想 計画 预测 預測 예측 прогноз план πρόβλεψ",
    "other": """太陽光 風力 発電 供給 容量 最大 发电 發電 光伏 발전 공급 용량 최대
        예비 генерац выработ""",
    "session": "订单 訂單 сесси",
    "station": "充電器 充电桩 充电站 充電站 충전소 충전기(?!용량) станци",
    "place": "エリア 地域 区域 地区 지역 зона регион",
    "total": "合計 合计 总计 總計 합계 итого всего σύνολο",
}
_MEANINGS["load"] = _MEANINGS["drawn"] + " power leistung puissance energ"
_MEANINGS["register"] = _MEANINGS["band"] + r" <[123abc]>(?!.8.\d)"
_MEANINGS["share"] = _MEANINGS["register"] + " <(grid|netz|solar|pv|green|eco|boost)>"
_MEANINGS["period"] = _MEANINGS["hour"] + " period"
_OTHER_SCRIPTS["load"] = _OTHER_SCRIPTS["drawn"] + " 電力 功率 전력 мощност"
_MONTHS = (
    "jan|ene|gen|янв feb|fev|фев mar|mrz|mrt|maa|мар apr|avr|abr|апр "
    "ma[yigj]|mei|ма[ия] jun|juin|giu|июн jul|juil|lug|июл aug|aou|ago|авг sep|set|сен "
    "oct|okt|ott|out|окт nov|ноя dec|dez|des|dic|дек"
)
BLANKS = frozenset({"", "-", "--", "na", "n/a", "n/e", "nan", "nat", "null", "none"})


def _unaccented(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text)
    bare = "".join(c for c in letters if not unicodedata.combining(c))
    return unicodedata.normalize("NFC", bare)


@cache
def _pattern(meaning: str) -> re.Pattern[str]:
    patterns = _unaccented(f"{_MEANINGS[meaning]} {_OTHER_SCRIPTS.get(meaning, '')}")
    return re.compile("|".join(re.sub("[<>]", r"\\b", patterns).split()))


@lru_cache(maxsize=4096)
def words(name: str) -> str:
    """Spell a name as plain words: 'kWhDelivered' and 'KWH_delivered' agree."""
    name = _unaccented(name)
    name = re.sub(
        r"(?i:[kmg]wh)(?:rs?\b)?|kW|(?<![A-Z])[MG]W",
        lambda u: f" {u[0][:3].lower()} ",
        name,
    )
    name = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", name)
    return " ".join(re.findall(r"[^\W_]+|[$¢-¥₠-₿%]", name.casefold()))


def means(name: str, *meanings: str) -> bool:
    """Whether a name carries any of the meanings."""
    return any(_pattern(meaning).search(words(name)) for meaning in meanings)


def without(name: str, meaning: str) -> str:
    """Return a name's words, less those that carry a meaning."""
    return " ".join(_pattern(meaning).sub(" ", words(name)).split())


def month_number(name: str) -> int:
    """1 for January in the commoner European languages, and so on; 0 if unknown."""
    months = enumerate(_MONTHS.split(), 1)
    return next((number for number, stems in months if re.match(stems, words(name))), 0)
