"""The words that platforms use for columns, totals and months, in their common languages.

Case, accents and punctuation do not matter: `names.plain` is applied to both sides.
"""

# Columns of dates, from the finest period to the coarsest.
DAY = """date, day, gregorian date, time period, report date, reporting date, stat date, by day,
    event date, stat time day, datetime, date time, timestamp, ds, dt, datum, tag, jour, fecha, día,
    data, giorno, dag, dato, dzień, den, tarih, gün, päivä, дата, день, 日, 日付, 日期, 날짜, 일,
    일별, 일자, ngày, tanggal, 天, 日次"""
REPORT_START = """reporting starts, reporting start, date start, period start, berichtsbeginn,
    berichtsstart, début des rapports, inicio del informe, início dos relatórios, inizio dei report,
    дата начала отчетности, レポート開始日, 报告开始日期, 보고 시작"""
WEEK = """week, week of, week starting, week start, woche, semaine, semana, settimana, tydzień,
    неделя, 週, 周"""
MONTH = "month, year month, month and year, monat, mois, mes, mese, maand, miesiąc, месяц, 月"
YEAR = "year, jahr, année, año, ano, anno, jaar, rok, год, 年"
START = "start date, start, from, startdatum, date de début, fecha de inicio, 開始日"
END = """reporting ends, reporting end, date stop, period end, berichtsende, fin des rapports,
    fin del informe, término dos relatórios, fine dei report, дата окончания отчетности,
    レポート終了日, 报告结束日期, 보고 종료"""
START_END = "end date, end, to, enddatum, date de fin, fecha de finalización, 終了日"

# The levels of an account. A heading may add "name" or "ID" to any of these.
# First come the other languages' words, under the English one that a platform's editor expects.
TRANSLATED_LEVELS = {
    "Ad": """anzeige, anzeigen, anzeigenname, werbeanzeige, werbeanzeigen, annonce, publicité,
    anuncio, annuncio, inserzione, advertentie, annons, reklama, reklam, объявление, объявления,
    広告, 広告名, 広告の名前, 广告, 广告名称, 廣告, 廣告名稱, 광고, 광고 이름, iklan, quảng cáo""",
    "Keyword": """mot clé, palabra clave, palavra-chave, parola chiave, zoekwoord, słowo kluczowe,
    ключевое слово, キーワード, 検索キーワード, 关键字, 关键词, 키워드""",
    "Search term": "suchbegriff",
    "Ad group": """anzeigengruppe, anzeigengruppen, anzeigengruppenname, groupe d'annonces,
    grupo de anuncios, gruppo di annunci, advertentiegroep, grupa reklam, grupy reklam,
    группа объявлений, группы объявлений, 広告グループ, 広告グループ名, 广告组, 广告组名称,
    광고그룹""",
    "Ad set": """ensemble de publicités, conjunto de anuncios, gruppo di inserzioni, advertentieset,
    zestaw reklam, zestawu reklam, 広告セット, 広告セット名, 廣告組合, 廣告組合名稱, 광고 세트,
    광고 세트 이름""",
    "Campaign": """kampagne, kampagnen, kampagnenname, campagne, campaña, campanha, campagna,
    kampanj, kampania, kampanii, kampaň, kampaně, kampanya, кампания, кампании, キャンペーン,
    キャンペーン名, 广告系列, 广告系列名称, 广告活动, 广告活动名称, 廣告活動, 行銷活動,
    行銷活動名稱, 캠페인, 캠페인 이름, kampanye, chiến dịch""",
    "Line item": """werbebuchung, élément de campagne, línea de pedido, item de linha,
    elemento pubblicitario, regelitem, radobjekt, element zamówienia, řádková položka, satır öğesi,
    позиция, 広告申込情報, 订单项, 委刊項, 광고 항목, item baris, mục hàng""",
    "Account": """konto, kontoname, werbekonto, compte, cuenta, conta, аккаунт, アカウント,
    アカウント名, 账号, 帐号, 账户, 帳戶, 계정, akun""",
}
AD = f"ad, ad group ad ad, {TRANSLATED_LEVELS['Ad']}"
KEYWORD = f"""keyword, search keyword, keyword text, ad group criterion keyword text,
    {TRANSLATED_LEVELS["Keyword"]}"""
SEARCH_TERM = f"search term, customer search term, search query, {TRANSLATED_LEVELS['Search term']}"
AD_GROUP = f"ad group, adgroup, {TRANSLATED_LEVELS['Ad group']}"
AD_SET = f"ad set, adset, {TRANSLATED_LEVELS['Ad set']}"
CAMPAIGN = f"campaign, campaigns, {TRANSLATED_LEVELS['Campaign']}"
LINE_ITEM = f"line item, lineitem, {TRANSLATED_LEVELS['Line item']}"
ACCOUNT = f"account, ad account, customer, customer descriptive, {TRANSLATED_LEVELS['Account']}"
# Each level's usual English name, with all of its headings.
LEVELS = {
    "Ad": AD,
    "Keyword": KEYWORD,
    "Search term": SEARCH_TERM,
    "Ad group": AD_GROUP,
    "Ad set": AD_SET,
    "Campaign": CAMPAIGN,
    "Line item": LINE_ITEM,
    "Account": ACCOUNT,
}
# The columns that can name the ads, from the finest level to the coarsest.
AD_LEVELS = [
    f"{AD}, banner",
    f"""{KEYWORD}, targeting, creative, ad title, advertised asin, ad unit, ad unit all levels,
    anzeigenblock, bloc d'annonces, bloque de anuncios, bloco de anúncios, unità pubblicitaria,
    рекламный блок, 広告ユニット, 广告单元, 광고 단위""",
    f"{SEARCH_TERM}, advertised sku, line item, ad unit top level",
    f"{AD_GROUP}, {AD_SET}, ad squad, asset group",
    CAMPAIGN,
]
# The levels at which platforms take a budget, finest first. Snapchat calls an ad set an ad squad.
BUDGET_LEVELS = [LINE_ITEM, f"{AD_SET}, ad squad", CAMPAIGN]
# Columns that only Meta's reports have. In some languages Meta's ad set is Google's ad group.
META_COLUMNS = """berichtsbeginn, berichtsstart, ausgegebener betrag, ergebnistyp,
    ergebnisindikator, дата начала отчетности, сумма затрат, индикатор результата, 报告开始日期,
    已花费金额, 成效类型, 成效指标, wydana kwota"""
# Words that a level's heading may add, beside those of `ID`.
NAME = "name, nom, nombre, nome, naam, nazwa, название, adı, nama, tên, namn, navn"
AD_FILLERS = f"{NAME}, de, del, della, dell, der, do, da, du, la, l, d, di"
# Columns that name a placement, and those that name what competes in one, finest first.
PLACEMENT_LEVELS = [
    """ad unit, adunit, ad unit all levels, anzeigenblock, bloc d'annonces, bloque de anuncios,
    bloco de anúncios, unità pubblicitaria, advertentieblok, annonsenhet, jednostka reklamowa,
    reklamní jednotka, reklam birimi, рекламный блок, 広告ユニット, 广告单元, 廣告單元, 광고 단위,
    unit iklan, đơn vị quảng cáo""",
    """placement, ad placement, slot, ad slot, zone, platzierung, emplacement, emplazamiento,
    ubicación, posicionamento, posizionamento, plaatsing, placering, miejsce docelowe, umístění,
    yerleşim, место размещения, плейсмент, プレースメント, 配置, 展示位置, 版位, 广告位, 刊登位置,
    게재위치, 노출 위치, penempatan, vị trí đặt""",
    "ad unit top level, ad unit code",
]
BOOKING_LEVELS = [
    """creative, werbemittel, création, creatividad, criativo, creatività, advertentiemateriaal,
    kreacja, kreativa, reklam öğesi, креатив, クリエイティブ, 广告素材, 廣告素材, 광고 소재,
    materi iklan""",
    LINE_ITEM,
]
BUYER_LEVELS = [
    """ad source, network, ad network, demand partner, yield partner, bidder, ssp, demand source,
    anzeigenquelle, netzwerk, werbenetzwerk, source d'annonces, réseau, réseau publicitaire,
    fuente de anuncios, red publicitaria, origem de anúncios, rede de publicidade,
    origine annuncio, rete pubblicitaria, advertentiebron, advertentienetwerk, annonsnätverk,
    źródło reklam, sieć reklamowa, reklamní síť, reklam kaynağı, reklam ağı, источник объявлений,
    рекламная сеть, 広告ソース, 広告ネットワーク, 广告来源, 广告联盟, 廣告來源, 광고 소스,
    광고 네트워크, sumber iklan, jaringan iklan, nguồn quảng cáo, mạng quảng cáo""",
    """advertiser, buyer, werbetreibender, annonceur, anunciante, inserzionista, adverteerder,
    annonsör, reklamodawca, inzerent, reklamveren, рекламодатель, 広告主, 广告客户, 廣告客戶,
    광고주, pengiklan, nhà quảng cáo""",
    "demand channel",
]
ID_LEVELS = [*PLACEMENT_LEVELS, *BOOKING_LEVELS, *BUYER_LEVELS]
ID = """id, identifiant, identificador, identificação, identyfikator, идентификатор, kimliği, 编号,
    編號"""
# A publisher's other slots, finest first.
SLOT_LEVELS = [
    """format, ad format, ad type, ad size, size, creative size, inventory format, inventory type,
    requested ad sizes, ad unit format, ad unit size, anzeigenformat, anzeigengröße,
    format d'annonce, formato, formato de anuncio, formato dell'annuncio, формат, формат объявления,
    フォーマット, 広告フォーマット, 广告格式, 格式, 광고 형식, 형식""",
    """page, page url, url, url channel, custom channel, section, seite, página, pagina, страница,
    ページ, 网页, 페이지""",
    """site, sites, website, domain, owned site domain, app, apps, application, mobile app,
    app names, bundle, property, webseite, site web, sitio, sitio web, sito, domaine, dominio,
    aplicación, aplicativo, applicazione, witryna, aplikacja, uygulama, сайт, площадка, приложение,
    サイト, アプリ, 网站, 应用, 網站, 應用程式, 사이트, 앱, situs, aplikasi, trang web, ứng dụng""",
]
# What an ad belongs to, nearest first.
PARENT_LEVELS = [
    LINE_ITEM,
    *AD_LEVELS[3:],
    "order, insertion order, auftrag, ordre, オーダー",
    BUYER_LEVELS[1],
    ACCOUNT,
]
# A column of statuses is one of these, with nothing added but a level or a qualifier.
STATUS = """status, state, delivery, auslieferung, état, statut, diffusion, estado, entrega,
    veiculação, stato, pubblicazione, weergave, stan, stav, durum, durumu, статус, состояние, показ,
    trạng thái, ステータス, 状態, 配信, 状态, 投放, 狀態, 投遞, 상태, 게재"""
STATUS_QUALIFIERS = """effective, configured, primary, secondary, operation, opt, serving, display,
    approval, system, current, criterion, of, の"""
STOPPED = """paused, pause, removed, deleted, delete, archived, ended, completed, finished, expired,
    stopped, inactive, disabled, disable, off, on hold, time done, not delivering, not running,
    not eligible, not active, disapproved, rejected, suspended, canceled, cancelled, terminated,
    pausiert, entfernt, gelöscht, archiviert, beendet, abgeschlossen, inaktiv, deaktiviert,
    en veille, supprimé, supprimée, archivé, archivée, terminé, terminée, inactif, désactivé,
    désactivée, pausa, pausado, pausada, detenido, detenida, eliminado, eliminada, quitado, quitada,
    retirado, retirada, archivado, archivada, finalizado, finalizada, inactivo, inactiva,
    desactivado, desactivada, removido, removida, excluído, excluída, arquivado, arquivada,
    encerrado, encerrada, concluído, concluída, inativo, inativa, desativado, desativada, rimosso,
    rimossa, eliminato, eliminata, archiviato, archiviata, terminato, terminata, non attivo,
    non attiva, disattivato, disattivata, onderbroken, gepauzeerd, verwijderd, beëindigd, inactief,
    pausad, borttagen, avslutad, fjernet, wstrzymana, wstrzymane, wstrzymano, usunięta, usunięte,
    usunięto, zakończona, pozastaveno, pozastavená, odstraněno, duraklatıldı, kaldırıldı,
    приостановлено, приостановлена, остановлено, остановлена, удалено, удалена, завершено,
    завершена, в архиве, dijeda, dihapus, tạm dừng, đã xóa, 停止, 削除, 終了, アーカイブ, 無効,
    オフ, 暂停, 移除, 删除, 结束, 归档, 关闭, 暫停, 刪除, 結束, 封存, 일시중지, 일시중지됨, 중지,
    중지됨, 삭제됨, 종료, 종료됨, 비활성"""
# With one of these an ad still runs, or will tomorrow: "Budget paused", "Learning completed".
STILL_RUNNING = "budget, limited, learning, some, most, partially, partly"
CATEGORY = "category, kategorie, catégorie, categoria, categorie, kategoria, категория, カテゴリ"
# Words in the name of a column of currency codes.
CURRENCY = """currency, curr, währung, währungscode, devise, moneda, divisa, moeda, valuta,
    valutacode, waluta, waluty, валюта, валюты, 通貨, 货币, 幣別, 통화"""
# A budget's heading is one of these, with nothing added but a level or a qualifier.
BUDGET = """budget, presupuesto, orçamento, budżet, rozpočet, bütçe, bütçesi, budjetti, бюджет,
    бюджета, budżetu, rozpočtu, anggaran, ngân sách, 予算, 预算, 預算, 예산, 일일예산, 하루예산,
    1 日の予算"""
BUDGET_QUALIFIERS = """amount, micros, micro, local, current, avg, average, daily, day, per, /,
    tages, quotidien, diario, giornaliero, dag, daglig, dzienny, denní, günlük, дневной, harian,
    hàng ngày, 每日, 日, 일일, 하루, の, of"""
# A column that says whether a budget is daily adds one of these to the budget's heading.
BUDGET_TYPE = """type, period, mode, typ, art, tipo, rodzaj, türü, тип, jenis, loại, タイプ, 種類,
    类型, 類型, 유형"""
# With one of these as its type, an amount is not a campaign's own daily budget.
NOT_DAILY = """lifetime, total, monthly, weekly, custom, fixed, shared, infinite, laufzeit, gesamt,
    monatlich, gemeinsam, global, globale, totale, mensuel, partagé, mensual, compartido, vitalício,
    mensal, compartilhado, mensile, condiviso, looptijd, totaal, całkowity, toplam, весь срок,
    общий, 通算, 掲載期間, 合計, 共有, 总, 總, 共享, 총, 공유"""
# The column in which Google's API says that campaigns share a budget.
SHARED_BUDGET = """campaign budget explicitly shared, explicitly shared, shared budget,
    is budget explicitly shared"""
# Campaigns may follow one of Amazon's budget rules, and still each have a budget of their own.
BUDGET_RULE = "rule"
# The columns that say what a campaign is for. `RESULT_TYPE` stands in for them.
OBJECTIVE = """objective, campaign objective, marketing objective, advertising objective,
    objective type, campaign objective type, ziel, kampagnenziel, objectif, objetivo, obiettivo,
    doelstelling, cel, цель, 目的, 目标, 目標, 목표"""
# Columns that describe or split a row, and are neither its ad nor its payoff.
CLOCK = """hour, hour of day, hour of the day, time, weekday, day of week, day of the week, year,
    quarter, stunde, uhrzeit, wochentag, heure, hora"""
DETAILS = """device, device type, device category, platform, country, region, network, format,
    match type, age, gender, status, note, notes, comment, comments, is partial, gerät, land,
    appareil, pays, dispositivo, país"""
BREAKDOWNS = f"""device, device type, device category, device platform, impression device, platform,
    publisher platform, platform position, country, country code, country territory, region, city,
    age, gender, match type, network with search partners, channel, source, gerät, land, appareil,
    pays, dispositivo, país, {CLOCK}"""
INDEX = "index, row, no, nr, level 0, index level 0"
# Columns that people keep beside the ads of a wide table.
MARGINS = "average, avg, mean, median, mittelwert, durchschnitt, moyenne"

# Payoffs, from the first choice to the last. A name may add any of the qualifiers.
PAYOFF = "payoff, payoffs, reward"
EARNINGS = """earnings, revenue, revenues, rev, income, payout, umsatz, einnahmen, erlös, erlöse,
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
# More sales and costs, which count only with qualifiers: "Order value (Add to cart)" is no sale.
EXACT_SALES = """order value, order value checkout, checkout value, complete payment value, gmv,
    payment completion value, payments completed value, purchases value, mobile purchase value,
    purchase values, conversion values, conversion purchases value, wert aller conv,
    valeur de toutes les conv, valor de todas las conv, valor de todas as conv,
    valore di tutte le conv, konverteringsvärde, konv värde, hodnota konverze, hodnota konv,
    dönüşüm değeri, dönş değeri, ценность всех конв, nilai konversi, giá trị chuyển đổi, 轉換價值,
    成交金额, 전환값, 전환매출액, 전환 매출액, 전환매출, 매출액, 매출"""
EXACT_COST = """已花费金额, 已花費金額, 消耗, 成本, 총비용, 광고비, náklady, udgifter, kustannukset,
    adspend, adcost, spending, expenditure, billed charge local, werbekosten, inversión,
    investimento"""
# These may stand beside a name from COST, as in "media cost", but not beside one from EXACT_COST.
COST_QUALIFIERS = """marketing, media, advertising, advertiser, campaign, channel, paid, ppc,
    actual, local, amount, billed, billable, sum, of, with, incl, including, excl, excluding, tax,
    vat, google, meta, facebook, fb, bing, tiktok"""
SPEND = "spend, spent"  # these count beside any other word, but for the following
NOT_SPEND = """time, hours, minutes, seconds, days, customer, customers, user, users, shopper,
    shoppers, social, expected, remaining, max, min, maximum, minimum, tier, type"""
# Other words that show a column to hold money.
MONEY = """value, amount, money, budget, profit, margin, fee, fees, charge, charges, price, outlay,
    investment, invested, expense, expenses, dollars, euros, micros, betrag, wert, montant, valeur,
    importe, valor, сумма, 金額, 金额, 금액"""
# Fractions in a column with one of these words are no sign of money.
NOT_MONEY = "hours, minutes, seconds, days, time, thousands, millions, grp, grps, trp, trps, score"
# What an affiliate is paid, beside what the shoppers spent. A seller's "Ad fees" are a cost.
COMMISSION = """commission, commissions, commission income, commission amount, comm, provision,
    comisión, comisiones, comissão, commissione, commissioni, commissie, prowizja, комиссия,
    紹介料, 佣金"""
FEES = "ad fees, advertising fees, referral fees, werbekostenerstattung"
SHIPPED = "shipped, tracking id, versandte, versanddatum"
QUALIFIERS = """total, all, est, estimated, daily, ad, ads, micros, publisher, exchange, server,
    adsense, sense, line, item, level, purchase, purchases, website, attributed, converted,
    currency, day, in, de, da, des, degli, für, von, gesamt, innerhalb, käufe, achats, compra,
    compras, acquisti, geschätzte, geschätzter, estimés, estimados, estimadas, estimada, stimate,
    stimati, geschatte, szacunkowe, tahmini, расчетный, предполагаемый, руб, 예상, 总, すべての,
    購入の, 所有, 购物, 購買, 모든, 구매, 총, vat포함, 원"""
NET_OR_GROSS = "net, gross, netto, brutto, brut, neto, bruto"
# German joins its words: "Nettoumsatz" is read as "netto umsatz", and "Klickrate" as "klick rate".
COMPOUND_ENDS = (
    "umsatz|einnahmen|erlose?|ausgaben|kosten|preis|status|budget|(?<=budget)(?:typ|art|name)"
    "|(?<=klick)rate|(?<=ions)rate"
)
COUNTS = """clicks, link clicks, impressions, impr, views, page views, requests, ad requests, reach,
    klicks, impressionen, clics, impresiones, cliques, impressões, клики, показы, クリック数,
    表示回数"""
OTHER_METRICS = """conversions, results, orders, installs, interactions, ctr, cpc, cpm, ecpm, rpm,
    amount, value, profit, sessions, users"""
# A column with one of these words is the payoff only if the user says so.
RATE_WORDS = """/, %, per, pro, par, por, rate, ratio, share, percent, pct, avg, average, mean, ctr,
    cvr, ttr, cpt, cpc, cpm, cpa, cpv, cpi, ecpm, ecpc, rpm, rpc, epc, arpu, roas, roi, acos,
    frequency, position, score, return on, durchschn, preis, moy, moyen, taux, pour mille, medio,
    tasa, taxa, 単価, 率, 单价, 每, 平均, あたり"""
RATE_BASES = "conv, conversion, click, impression, page, request, result, observed, match, show"
ASIDE_WORDS = f"""{BUDGET}, bid, limit, cap, target, goal, forecast, projected, planned, last,
    previous, prev, prior, ly, py, yoy, compare, comparison, change, cumulative, lifetime, ytd, mtd,
    id, gebot, vorjahr, vorjahres, vj, précédente, anterior, 前年"""

# Exposures and events. A name may add any of the qualifiers, or of these.
COUNT_QUALIFIERS = """tap, through, qualified, external, paid, served, delivered, gross,
    destination, pin, web, meta, count, number, of, media, billed, billable, shop, ндс, с, local,
    advertiser, nombre, d, annonces, anuncios, totales, totali, totais, totale, 合計, 広告, 広告の,
    广告, 廣告, 광고"""
SOURCES = "server, sense, adsense, exchange"  # Ad Manager has each measure for each, and in total
SCOPES = f"""{SOURCES}, all, alle, toutes, todas, tutte, tutti, все, すべての, 所有, 모든, website,
    web, meta, mobile, tap, converted, gross, paid"""
IMPRESSIONS = """impressions, impression, impression 1, impr, imps, impressionen, impresiones,
    impressões, impressioni, vertoningen, weergaven, exponeringar, visningar, visninger,
    eksponeringer, näyttökerrat, wyświetlenia, wyśw, zobrazení, zobr, gösterim, gösterimler,
    gösterim sayısı, göstr, показы, показов, 表示回数, インプレッション, インプレッション数,
    展示次数, 展示量, 展示数, 展现量, 曝光量, 曝光次數, 曝光, 노출수, 노출, tayangan, impresi,
    lượt hiển thị, số lượt hiển thị, số lần hiển thị"""
REQUESTS = """requests, request, anfragen, anzeigenanfragen, demandes, solicitudes, solicitações,
    richieste, richieste di annunci, verzoeken, advertentieverzoeken, annonsförfrågningar, żądania,
    żądania reklam, žádosti o reklamu, istekler, reklam istekleri, запросы, запросы объявлений,
    リクエスト, リクエスト数, 请求, 请求数, 请求次数, 請求, 請求數, 요청, 요청수, permintaan,
    permintaan iklan, yêu cầu, yêu cầu quảng cáo"""
MATCHED_REQUESTS = "matched requests, matched ad requests, responses served"
PAGE_VIEWS = """page views, pageviews, seitenaufrufe, pages vues, páginas vistas,
    visualizações de página, visualizzazioni di pagina, просмотры страниц, ページビュー,
    网页浏览量"""
LINK_CLICKS = """link clicks, link click, inline link clicks, link klicks, clics sur un lien,
    clics en el enlace, cliques no link, clic sul link, klikken op links, kliknięcia linku,
    bağlantı tıklamaları, клики по ссылке, リンクのクリック, 链接点击量, 連結點擊次數, 링크 클릭,
    klik tautan, số lượt click vào liên kết"""
CLICKS = """clicks, click, taps, swipes, swipe ups, clickthrough, clickthrough 1, klicks, clics,
    cliques, clic, klikken, klick, klik, klikk, klikkaukset, kliknięcia, prokliky, kliknutí,
    tıklamalar, tıklama, tıklama sayısı, клики, кликов, クリック数, クリック, 点击次数, 点击量,
    点击数, 點擊次數, 點擊, 클릭수, 클릭, lượt nhấp, số lần nhấp, số lượt nhấp"""
PURCHASES = """purchases, purchase, orders, checkouts, checkout, conversions checkout,
    conversion purchases, mobile purchase, complete payment, payments completed, transactions,
    käufe, bestellungen, aufträge, achats, commandes, compras, pedidos, acquisti, ordini, aankopen,
    bestellingen, köp, zakupy, zamówienia, nákupy, alışverişler, покупки, заказы, 購入, 注文,
    注文数, 购物次数, 订单数, 订单量, 购买量, 購買次數, 구매, 구매수, 주문수, pembelian, lượt mua"""
CONVERSIONS = """conversions, conversion, conv, konversionen, conversiones, conversões, conversioni,
    conversies, konverteringar, konverteringer, konwersje, konverze, dönüşümler, dönüşüm, конверсии,
    コンバージョン, コンバージョン数, 转化次数, 转化数, 转化量, 轉換, 轉換次數, 전환수, 전환,
    konversi, lượt chuyển đổi"""
RESULTS = """results, result, ergebnisse, résultats, resultados, risultati, resultaten, resultat,
    wyniki, výsledky, sonuçlar, результаты, результат, 結果, 成效, 成果, 결과, hasil, kết quả"""
LEADS = """leads, lead, lead grouped, installs, app installs, app install, mobile app install,
    mobile app installs, signups, sign ups, registrations, complete registration, downloads"""
# Web analytics count conversions as goals, often by number: "Goal 1". A bare "Goal" is a target.
GOAL = "goal, ziel, zielvorhaben, objectif, objetivo, цель, 目標"
GOALS = """goals, goal completions, goal conversions, goals completed, key events,
    abschlüsse für zielvorhaben, schlüsselereignisse, objectifs réalisés, objetivos cumplidos,
    достижения целей, достижения цели, достигнутые цели, 目標の完了数"""
# The column in which Meta says what each row's results are.
RESULT_TYPE = """result type, result indicator, results indicator, ergebnistyp, ergebnisindikator,
    type de résultat, indicateur de résultats, tipo de resultado, indicador de resultado,
    indicador de resultados, tipo di risultato, indicatore di risultato, resultaattype,
    resultaatindicator, typ wyniku, wskaźnik wyniku, sonuç türü, тип результата,
    индикатор результата, 結果タイプ, 結果インジケーター, 成效类型, 成效指标, 成果類型, 成果指標,
    결과 유형, 결과 표시 도구, jenis hasil, loại kết quả"""
# Counts that are no outcome, and so cannot be mistaken for the payoff.
OTHER_COUNTS = """reach, views, viewable impressions, unfilled impressions, interactions, sessions,
    users, saves, reichweite, couverture, alcance, copertura, охват, リーチ, 覆盖人数, 도달"""

# Rates that give a payoff when multiplied by what they are a rate of.
RATE_QUALIFIERS = "avg, average, observed, durchschn, moy, moyen, medio, %, 平均"
ECPM = """ecpm, rpm, impression rpm, rpm impressions, impressions rpm, rpm impresiones,
    インプレッション収益"""
REQUEST_ECPM = "request rpm, request ecpm"
PAGE_RPM = "page rpm, seiten rpm, rpm pages, rpm página, rpm pagina"
CPM = "cpm, tkp, cpm cost per 1 000 impressions"
ROAS = """roas, return on ad spend, roas return on ad spend, return on advertising spend roas,
    payment completion roas, complete payment roas, checkout roas, roas checkout, results roas,
    conv value / cost, conv wert / kosten, valeur de conv / coût, valor conv / coste,
    valor conv / custo, valore conv / costo, 広告費用対効果, 广告支出回报率, 광고수익률"""
CTR = """ctr, click through rate, click thru rate ctr, ctr link click through rate, klickrate,
    taux de clics, クリック率, 点击率, 點閱率, 클릭률"""
CONVERSION_RATE = "cvr, conv rate, conversion rate"
EPC = "epc, rpc, earnings per click, revenue per click"
CPC = "cpc, cost per click, cost per click cpc"

TOTALS = """total, totals, grand total, subtotal, sub total, sum, overall, gesamt, summe,
    gesamtsumme, gesamtergebnis, insgesamt, zwischensumme, totaux, total général, total general,
    total geral, totales, totale, totali, totaal, totalt, summa, i alt, yhteensä, razem, suma,
    łącznie, celkem, toplam, итого, всего, 合計, 総計, 合计, 总计, 總計, 합계, 총계, 전체"""
ALL = """all, alle, tous, tout, toutes, todos, todas, todo, tudo, tutti, tutte, tutto, alles, alla,
    wszystkie, wszystko, vše, tümü, все, すべて, 全部, 所有, 모두, semua, tất cả"""
# What follows "Total:" in Google Ads.
TOTAL_SCOPES = """account, campaigns, keywords, ads, ad groups, filtered, all, search, display,
    shopping, video, performance max, demand gen, smart, experiments, other, konto, kampagnen,
    anzeigen, anzeigengruppen, compte, campagnes, annonces, mots clés, cuenta, campañas, anuncios,
    palabras clave, conta, campanhas, campagne, аккаунт, кампании, アカウント, キャンペーン,
    账号"""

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
# The Korean syllables of everyday words, which tell its code page from that of Chinese.
COMMON_HANGUL = (
    "가각간갈감갑값강같개객거건걸검것게겟격견결겼경계고곡곤골공과관광교구국군굿권귀규균그극근글금급"
    "기긴길김까깨꽃꾸꿈끝끼나난날남납내냉너널넘네넷녀년념노녹논놀농높뉴느는늘능니닉님닝다단달담답당"
    "대댓더던덕데델도독돈동되된두드든들듬등디딜딩따때떡또뜨라락란람랑래랙랜램랩략량러런럼럽레렌렛려"
    "력련렬령례로록론롤롱료루룸류률르른를름리릭린림립링마막만많말맛망맞매맥머먹메멘멤며면명모목몰몽"
    "무문물뮤미민밀및바박반받발밤밥방배백뱅버번벌범법베벤벨벽변별병보복본볼봄봇봉부북분불뷰브블비빅"
    "빈빌빙빛빠빵뿌사산살삼상새색생샴샵서석선설섬성세센셀셋션셜소속손솔송쇄쇼숍수숙순술숲쉬슈스슨슬"
    "습승시식신실심싱써쓰씨아악안않알암압앙애액앤앨앱야약양어억언얼엄업없었에엔엘여역연열염영예오옥"
    "온올옷와완왕외요욕용우운울움워원월웨웹위윈유육윤율융으은을음응의이익인일임입있잉자작잔잘잠잡장"
    "재쟁저적전절점접정제젠젤져조족존종좋좌주죽준줄중즈즌즐증지직진질짐집징짜쪽차착찬참창찾채책처천"
    "철첫청체초촉촌총최추축춘출춤충취츠측층치칙친칠침칭카칼캐캔캠커컨컬컴컵케켓코콘콜콤쿠쿨큐크큰클"
    "키킨킹타탁탄탈탐탑탕태택터털테텍텐텔템토톡톤통퇴투튜트특티틱틴팀팅파판팔팝패팩팬퍼펌페펫편평포"
    "폭폰폼표푸풀품풍퓨프플피픽핀필핏핑하학한할함합핫항해핵했행향허헌험헤헬혁현협형혜호혹혼홈홍화확"
    "환활황회획효후훈휴흥희히힐힘"
)
