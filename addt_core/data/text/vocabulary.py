"""The words that laboratories put in headings and cells, in the languages they write them in."""

import re
import unicodedata


def fold(text: str) -> str:
    """Text without case, accents or repeated spaces, for comparing."""
    if not text.isascii():
        plain = unicodedata.normalize("NFKD", text.replace("º", "°").replace("˚", "°"))
        text = "".join(sign for sign in plain if unicodedata.category(sign) not in ("Mn", "Cf"))
    return " ".join(text.casefold().split())


class Words:
    """A set of folded words, where * stands for any letters, as in a compound: "*zeit"."""

    def __init__(self, words: str) -> None:
        patterns = (re.escape(fold(word)).replace(r"\*", ".*") for word in words.split())
        self._pattern = re.compile("|".join(patterns))

    def __contains__(self, word: str) -> bool:
        return len(word) < 60 and self._pattern.fullmatch(word) is not None

    def among(self, words: tuple[str, ...]) -> bool:
        return any(word in self for word in words)


def _spellings(table: dict[str, str]) -> dict[str, str]:
    return {
        fold(word): symbol for symbol, words in table.items() for word in (symbol, *words.split())
    }


TIME_SPELLINGS = _spellings({
    "s": "sec secs second seconds sekunde sekunden seconde secondes segundo segundos secondi "
         "сек 秒",
    "min": "mins minute minutes minuten minuto minutos minuti мин 分 分钟 分鐘",
    "h": "hr hrs hour hours stunde stunden heure heures hora horas ora ore uur uren timmar "
         "godz godziny hod saat ч час часы часов 小时 小時",
    "kh": "khr khrs khour khours kilohour kilohours",
    "d": "day days tag tage tagen jour jours dia dias giorno giorni dag dagen dagar dage dni "
         "gun сут сутки дни день дней 天 日",
    "wk": "wks week weeks woche wochen semaine semaines semana semanas settimana settimane "
          "weken veckor uger tygodnie hafta нед недели недель 周 週",
    "mo": "mos mth mths month months monat monate monaten mois mes meses mese mesi maand maanden "
          "мес месяцы 月 个月 ヶ月",
    "y": "yr yrs year years jahr jahre jahren ans annee annees ano anos anni jaar лет годы 年",
    "cycles": "cycle cyc zyklus zyklen ciclo ciclos cicli cycli lastwechsel циклы цикл 循环 "
              "循环次数 サイクル",
    "kilocycles": "kilocycle kcycle kcycles kcyc",
    "megacycles": "megacycle mcycle mcycles mcyc",
})  # fmt: skip

TEMPERATURE_SPELLINGS = _spellings({
    "°C": "c oc degc degreec degreesc gradc celsius celcius centigrade degreescelsius "
          "degreecelsius gradcelsius °с ?c",
    "°F": "f degf degreef degreesf fahrenheit degreesfahrenheit ?f",
    "K": "°k degk degreesk kelvin kelvins degreeskelvin к",
})  # fmt: skip

OTHER_SPELLINGS = _spellings({
    "%": "pct pc perc percent percentage prozent pourcent porcentaje %rh rh% rh %rf %hr",
    "N": "newton newtons н", "kN": "", "lb": "lbs pound pounds", "lbf": "", "kgf": "",
    "Pa": "pascal pascals", "kPa": "", "MPa": "megapascals мпа", "GPa": "", "hPa": "", "psi": "",
    "ksi": "", "bar": "", "atm": "", "N/mm": "", "N/mm²": "", "kJ/m²": "", "J": "joules", "Nm": "",
    "µm": "um micron microns micrometres micrometers", "mm": "millimetres millimeters", "cm": "",
    "nm": "", "in": "inch inches", "mil": "mils", "km": "", "m": "metres meters",
    "g": "gram grams", "mg": "", "kg": "", "V": "volt volts", "mV": "millivolts", "kV": "",
    "kV/mm": "", "A": "amp amps amperes", "mA": "", "µA": "ua", "W": "watts", "mW": "", "W/m²": "",
    "Ω": "ohm ohms", "kΩ": "kohm", "Ah": "", "mAh": "", "Wh": "", "µF": "uf", "nF": "", "pF": "",
    "dB": "decibels", "dBm": "", "Hz": "", "kHz": "", "MHz": "", "lm": "lumen lumens", "lx": "lux",
    "ppm": "", "mg/mL": "", "rpm": "", "ms": "", "Gy": "", "kGy": "",
    "Shore A": "shorea sha", "Shore D": "shored shd", "IRHD": "",
})  # fmt: skip

# What a heading that is only a unit, such as "Newtons", measures.
MEASURED_BY = {
    "N": "force", "kN": "force", "lb": "force", "lbf": "force", "V": "voltage", "kV": "voltage",
    "mV": "voltage", "Ω": "resistance", "A": "current", "mA": "current",
}  # fmt: skip

THOUSAND = Words("thousand thousands 1000 1000s x1000 k kilo tausend mille miles")
MILLION = Words("million millions mega millionen")
DEGREE = Words("deg degree degrees degres grad grados gradi graus °")
FILLER = Words(
    "of in on at the de du des del di da do der en d l x test testing tested total oven chamber "
    "ageing aging aged exposure exposed storage stored elapsed set setpoint nominal point stress "
    "level cumulative accelerated inspection readout read out number no n since start ambient "
    "vieillissement envejecimiento invecchiamento envelhecimento essai ensayo four horno etuve "
    "exposition exposicion старения выдержки испытания relative rel relativa"
)

TIME = Words(
    "time times timepoint* age duration period elapsed exposuretime agingtime ageingtime testtime "
    "*zeit *zeitpunkt *dauer alter temps duree tiempo duracion edad tempo durata *tijd duur tid "
    "*aika czas cas ido sure zaman время длительность срок χρονος *时间* *時間* *시간* *期間*"
)
DATE = Words("date dates datetime timestamp *datum fecha data дата *日期* *日付*")
START = Words("start started begin in loaded initial installed beginn debut inicio einlager* from")
TEMPERATURE = Words(
    "temp tmp temperature temperatures *temperatur temperatura temperatuur *lampotila teplota "
    "homerseklet sıcaklık sicaklik температура θερμοκρασια *温度* *溫度* *온도*"
)
OVEN = Words("oven ofen four horno forno etuve chamber condition conditions storage")
HUMIDITY = Words(
    "rh humidity humid hum *feuchte *feuchtigkeit rf humidite humedad umidita umidade "
    "*vochtigheid wilgotnosc влажность *湿度* *습도*"
)
OTHER_STRESS = Words(
    "voltage volts volt bias field current load weight force pressure stress strain light uv "
    "irradiance intensity dose frequency speed concentration ph oxygen power amplitude "
    "soc dod o2 *spannung "
    "strom last *druck tension courant charge pression carga presion voltaje напряжение нагрузка "
    "*电压* *電圧* *电流* *载荷*"
)
RESPONSE = Words(
    "response y value values result results reading readings measurement measure measured "
    "degradation *wert ergebnis valeur mesure resultat valor resultado valore misura waarde "
    "значение *值* *値* strength retention elongation potency assay *festigkeit"
)
MEASURED = Words(
    "strength retention elongation potency assay hardness modulus gloss purity impurity "
    "impurities viscosity capacity resistance maintenance *festigkeit *dehnung harte durete "
    "allongement dureza resistencia alargamiento durezza прочность *强度* *硬度*"
)
PROPERTY = Words(
    "test tests property properties parameter param analyte attribute characteristic variable "
    "measurand measurement measure metric quantity analysis determination prufung merkmal "
    "eigenschaft messgrosse kenngrosse essai propriete parametre ensayo propiedad parametro prova "
    "proprieta ensaio badanie показатель *项目* *項目*"
)
UNIT_OF_MEASURE = Words(
    "unit units uom *einheit unite unidad* unita eenheid jednostka *单位* *単位*"
)
AGEING = Words(
    "ageing aging aged oven storage stored exposure exposed incubat* chamber bake stress soak "
    "*alterung* *lager* *ofen* vieilli* etuve stockage envejec* horno estufa almacen* invecchi* "
    "forno envelhec* verouder* starzeni* aldring старени* *老化* *保存* *贮存*"
)
MEASURING = Words(
    "test tested testing measur* meas readout room lab laboratory ambient conditioning conditioned "
    "cure cured curing mould* mold* pruf* mess* gemessen raum* essai* mesur* ensay* "
    "medicion medida prova misur* ensaio* badani* pomiar* испытани* измерени* *测试* *試験* *測定*"
)
UNTIL = Words(
    "to until till reach* bis erreich* pour atteindre jusqu* hasta alcanzar raggiung* ate tot do до"
)
WORKED_OUT = Words(
    "retention retained ratio relative normalised normalized percent change delta loss error err "
    "se ci cov uncertainty tolerance"
)
UNIT = Words(
    "unit units unitid device devices deviceid dut serial sn subject component comp item path "
    "part cell module board resistor laser led battery capacitor individual einheit gerat bauteil "
    "prufling seriennummer unite composant unidad dispositivo unita изделие *器件*"
)
# These may name a unit that is followed over time, or only count the specimens of one read-out.
SPECIMEN = Words(
    "id ids specimen specimens spec sample samples sampleid coupon piece bar no nr num number "
    "name label code probe proben* echantillon eprouvette muestra probeta campione provino amostra "
    "monster prov probka образец *样品* *试样* *試料* *编号* *시료*"
)
REPLICATE = Words(
    "rep reps repl replicate replicates replica replication repeat repetition repeticion trial "
    "run wiederholung wdh messung obs observation index row rank order"
)
NAMING = (UNIT, SPECIMEN, REPLICATE)
GROUP = Words(
    "material materials lot lots batch group formulation formula compound grade product supplier "
    "vendor manufacturer type variant recipe resin treatment werkstoff charge los gruppe typ "
    "materiau matiere groupe lote grupo materiale lotto gruppo materiaal материал партия *材料* "
    "*批次* ロット"
)
REMARK = Words(
    "note notes comment comments remark remarks operator technician by *bemerkung* kommentar "
    "commentaire* remarque* observaciones примечание *备注* *備考*"
)
CENSORING = Words("*censor* cens zensiert zensur zensierung censure censura censurado *删失*")
VALIDATION = Words("validation validate verification holdout held realtime validierung validacion")
STATUS = Words("status event state failed failure observed exact uncensored")
_MEANS = (
    "average averages avg ave mean means median mittel mittelwert durchschnitt moyenne media "
    "promedio gemiddelde medel среднее *平均*"
)
_SPREADS = "sd std stdev stddev stdv deviation variance sem cv rsd stabw standardabweichung ecart"
MEAN, SPREAD = Words(_MEANS), Words(_SPREADS)
SUMMARY = Words(f"{_MEANS} {_SPREADS} mw total sum min max minimum maximum range count summe 合计")
BASELINE = Words(
    "rt room ambient control controls ctrl unaged initial baseline fresh virgin reference ref "
    "original received start t0 unexposed raumtemperatur ungealtert kontrolle referenz "
    "ausgangs* anfang* temoin ambiante ambiente inicial iniziale исходный *室温* *初始* *初期*"
)
MISSING = Words(
    "- -- --- – — − . .. ... ? ?? x / na n/a n.a. n.a nan nd n.d. n/d nt n/t nm null none nil "
    "missing <na> #*! #*? #n/a #nv #n/d ##* k.a. fehlt"
)

EXACT_WORDS = Words(
    "exact observed failed failure fail f uncensored complete measured event no n false nein non "
    "ok none exakt"
)
RIGHT_WORDS = Words("right r rightcensored rcensored > >= rechts above")
LEFT_WORDS = Words("left l leftcensored lcensored < <= links below")
YES_WORDS = Words("yes y true t x ja oui si wahr vrai")
CENSORED_WORDS = Words("censored c cens suspended suspension s survived zensiert")
NO_WORDS = Words("no n false f nein non falsch faux")

MONTHS = {
    name: number
    for number, names in enumerate(
        (
            "jan janv ene gen", "feb fev", "mar mrz maa", "apr avr abr", "may mai mag mei",
            "jun juin giu", "jul juil lug", "aug aou ago", "sep set", "oct okt ott out", "nov",
            "dec dez dic",
        ),
        start=1,
    )
    for name in names.split()
}  # fmt: skip
