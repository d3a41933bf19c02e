"""The words that platforms use for columns, totals and months, in their common languages.

Case, accents and punctuation do not matter: `names.plain` is applied to both sides.
"""

# Columns of dates, from the finest period to the coarsest.
DAY = """date, day, gregorian date, time period, report date, reporting date, stat date, by day,
    event date, stat time day, datetime, date time, timestamp, ds, dt, datum, tag, jour, fecha, día,
    data, giorno, dag, dato, dzień, den, tarih, gün, päivä, дата, день, 日, 日付, 日期, 날짜, 일,
    일별, ngày, tanggal, 天, 日次"""
REPORT_START = """reporting starts, reporting start, date start, period start, berichtsbeginn,
    berichtsstart, début des rapports, inicio del informe, início dos relatórios, inizio dei report,
    дата начала отчетности, レポート開始日, 报告开始日期, 보고 시작"""
WEEK = """week, week of, week starting, week start, woche, semaine, semana, settimana, tydzień,
    неделя, 週, 周"""
MONTH = "month, year month, month and year, monat, mois, mes, mese, maand, miesiąc, месяц, 月"
START = "start date, start, from, startdatum, date de début, fecha de inicio, 開始日"
END = """reporting ends, reporting end, date stop, period end, berichtsende, fin des rapports,
    fin del informe, término dos relatórios, fine dei report, дата окончания отчетности,
    レポート終了日, 报告结束日期, 보고 종료"""
START_END = "end date, end, to, enddatum, date de fin, fecha de finalización, 終了日"

# Columns that name an ad, from the finest level to the coarsest. "Name" and "ID" are set aside.
AD_LEVELS = [
    """ad, ad group ad ad, anzeige, anzeigenname, werbeanzeige, annonce, publicité, anuncio,
    annuncio, inserzione, advertentie, annons, reklama, reklam, объявление, объявления, 広告,
    広告名, 広告の名前, 广告, 广告名称, 廣告, 廣告名稱, 광고, 광고 이름, iklan, quảng cáo""",
    """keyword, search keyword, keyword text, ad group criterion keyword text, targeting, ad unit,
    creative, ad title, advertised asin, anzeigenblock, mot clé, bloc d'annonces, palabra clave,
    bloque de anuncios, palavra-chave, bloco de anúncios, parola chiave, unità pubblicitaria,
    zoekwoord, słowo kluczowe, ключевое слово, рекламный блок, キーワード, 検索キーワード,
    広告ユニット, 关键字, 关键词, 广告单元, 키워드, 광고 단위, ad unit all levels""",
    """search term, customer search term, search query, suchbegriff, advertised sku, line item,
    ad unit top level""",
    """ad group, adgroup, ad set, adset, anzeigengruppe, anzeigengruppenname, groupe d'annonces,
    ensemble de publicités, grupo de anuncios, conjunto de anuncios, gruppo di annunci,
    advertentiegroep, grupa reklam, группа объявлений, 広告グループ, 広告セット名, 广告组,
    광고그룹""",
    """campaign, campaigns, kampagne, kampagnenname, campagne, campaña, campanha, campagna, kampanj,
    kampania, kampaň, kampanya, кампания, кампании, キャンペーン, キャンペーン名, 广告系列,
    广告系列名称, 广告活动名称, 廣告活動, 行銷活動名稱, 캠페인, 캠페인 이름, kampanye,
    chiến dịch""",
]
AD_FILLERS = """name, nom, nombre, nome, naam, nazwa, название, de, del, della, dell, der, do, da,
    du, la, l, d, di, adı, nama, tên, namn, navn"""
CATEGORY = "category, kategorie, catégorie, categoria, categorie, kategoria, категория, カテゴリ"
# Words in the name of a column of currency codes.
CURRENCY = """currency, curr, währung, währungscode, devise, moneda, divisa, moeda, valuta,
    valutacode, waluta, waluty, валюта, валюты, 通貨, 货币, 幣別, 통화"""
# Columns that describe or split a row, and are neither its ad nor its payoff.
CLOCK = """hour, hour of day, hour of the day, time, weekday, day of week, day of the week, year,
    quarter, stunde, uhrzeit, wochentag, heure, hora"""
DETAILS = """device, device type, device category, platform, country, region, network, format,
    match type, age, gender, status, note, notes, comment, comments, is partial, gerät, land,
    appareil, pays, dispositivo, país"""
INDEX = "index, row, no, nr, level 0, index level 0"
# Columns that people keep beside the ads of a wide table.
MARGINS = "budget, daily budget, average, avg, mean, median, mittelwert, durchschnitt, moyenne"

# Payoffs, from the first choice to the last. A name may add any of the qualifiers.
PAYOFF = "payoff, payoffs, reward"
EARNINGS = """earnings, revenue, revenues, income, payout, umsatz, einnahmen, erlös, erlöse,
    revenus, revenu, recettes, chiffre d'affaires, ingresos, ganancias, receita, ganhos, entrate,
    ricavi, guadagni, inkomsten, omzet, opbrengst, intäkter, przychody, zarobki, příjmy, gelir,
    kazanç, доход, выручка, 収益, 収益額, 推定収益額, 見積もり収益額, 売上, 收入, 估算收入, 收益,
    수입, 수익"""
SALES = """sales, conv value, conversion value, conversions value, purchase value, results value,
    conv wert, conversion wert, valeur de conv, valeur de conversion, valor de conv, valor conv,
    valor de conversión, valor de conversão, valore conv, valore di conversione, conv waarde,
    conversiewaarde, wartość konw, wartość konwersji, ventes, ventas, vendas, vendite, verkäufe,
    ценность конв, ценность конверсий, コンバージョン値, 销售额, 转化价值, 轉換值, 전환 가치"""
COST = """cost, costs, spend, spent, amount spent, kosten, ausgaben, ausgegebener betrag, coût,
    dépenses, montant dépensé, coste, costo, gasto, importe gastado, custo, valor usado,
    valor gasto, spesa, importo speso, besteed bedrag, kostnad, pris, koszt, wydana kwota, cena,
    maliyet, harcanan tutar, biaya, jumlah yang dibelanjakan, chi phí, số tiền đã chi tiêu,
    стоимость, расход, расходы, сумма затрат, 費用, ご利用額, 消化金額, 费用, 花费, 花費金額, 비용,
    지출 금액"""
QUALIFIERS = """total, all, est, estimated, daily, ad, ads, micros, publisher, exchange, server,
    adsense, sense, line, item, level, purchase, purchases, website, attributed, converted,
    currency, day, in, de, da, des, degli, für, von, gesamt, innerhalb, käufe, achats, compra,
    compras, acquisti, geschätzte, geschätzter, estimés, estimados, estimadas, estimada, stimate,
    stimati, geschatte, szacunkowe, tahmini, расчетный, предполагаемый, 예상, 总"""
NET_OR_GROSS = "net, gross, netto, brutto, brut, neto, bruto"
# German joins its words: "Nettoumsatz" is read as "netto umsatz", and "Klickrate" as "klick rate".
COMPOUND_ENDS = "umsatz|einnahmen|erlose?|ausgaben|kosten|preis|(?<=klick)rate|(?<=ions)rate"
COUNTS = """clicks, link clicks, impressions, impr, views, page views, requests, ad requests, reach,
    klicks, impressionen, clics, impresiones, cliques, impressões, клики, показы, クリック数,
    表示回数"""
OTHER_METRICS = """conversions, results, orders, installs, interactions, ctr, cpc, cpm, ecpm, rpm,
    amount, value, profit, sessions, users"""
# A column with one of these words is the payoff only if the user says so.
RATE_WORDS = """/, %, per, pro, par, por, rate, ratio, share, percent, pct, avg, average, mean, ctr,
    cvr, cpc, cpm, cpa, cpv, cpi, ecpm, ecpc, rpm, rpc, epc, arpu, roas, roi, acos, frequency,
    position, score, return on, durchschn, preis, moy, moyen, taux, pour mille, medio, tasa, taxa,
    単価, 率, 单价, 每, 平均, あたり"""
RATE_BASES = "conv, conversion, click, impression, page, request, result, observed, match, show"
ASIDE_WORDS = """budget, bid, limit, cap, target, goal, forecast, projected, planned, last,
    previous, prev, prior, ly, py, yoy, compare, comparison, change, cumulative, lifetime, ytd, mtd,
    id, tagesbudget, gebot, vorjahr, vorjahres, vj, précédente, anterior, presupuesto, orçamento,
    бюджет, 予算, 前年, 预算"""

TOTALS = """total, totals, grand total, subtotal, sub total, sum, overall, gesamt, summe,
    gesamtsumme, gesamtergebnis, insgesamt, zwischensumme, totaux, total général, total general,
    total geral, totales, totale, totali, totaal, totalt, summa, i alt, yhteensä, razem, suma,
    łącznie, celkem, toplam, итого, всего, 合計, 総計, 合计, 总计, 總計, 합계, 총계, 전체"""
ALL = "all, alle, tous, tout, todos, todas, tutti, все, すべて"
# What follows "Total:" in Google Ads.
TOTAL_SCOPES = """account, campaigns, keywords, ads, ad groups, filtered, all, search, display,
    shopping, video, performance max, demand gen, smart, experiments, other, konto, kampagnen,
    anzeigen, anzeigengruppen, compte, campagnes, annonces, mots clés, cuenta, campañas, anuncios,
    palabras clave, conta, campanhas, campagne, аккаунт, кампании, アカウント, キャンペーン, 账号"""

MONTHS = [
    "january jänner janvier enero janeiro gennaio januari stycznia styczeń ocak января январь",
    "february février febrero fevereiro febbraio februari lutego luty şubat февраля февраль",
    "march märz mrz mars marzo março maart mrt marts marca marzec mart марта",
    "april avril abril aprile kwietnia kwiecień nisan апреля апрель",
    "may mai mayo maio maggio mei maj maja mayıs мая май",
    "june juni juin junio junho giugno czerwca czerwiec haziran июня июнь",
    "july juli juillet julio julho luglio lipca lipiec temmuz июля июль",
    "august août agosto augustus augusti sierpnia sierpień ağustos августа",
    "september septembre septiembre setembro settembre września wrzesień eylül сентября сентябрь",
    "october oktober octobre octubre outubro ottobre października ekim октября октябрь",
    "november novembre noviembre novembro listopada kasım ноября ноябрь",
    """december dezember décembre diciembre dezembro dicembre grudnia grudzień aralık декабря
    декабрь""",
]
WEEKDAYS = """monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch
    donnerstag freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes
    martes miércoles jueves viernes sábado domingo segunda terça quarta quinta sexta feira lunedì
    martedì mercoledì giovedì venerdì sabato domenica maandag dinsdag woensdag donderdag vrijdag
    zaterdag zondag måndag tisdag onsdag torsdag lördag söndag tirsdag lørdag søndag poniedziałek
    wtorek środa czwartek piątek pt sobota niedziela pazartesi pzt salı çarşamba perşembe cuma
    cumartesi cmt понедельник пн вторник среда четверг чт пятница пт суббота сб воскресенье вс
    火曜日 水曜日 木曜日 金曜日 土曜日 화요일 수요일 목요일 금요일 토요일 월요일 일요일 月曜日
    日曜日"""
DATE_FILLERS = "week of the st nd rd th er de del thg г r 年 月 日 년 월 일"
