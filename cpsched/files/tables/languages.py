"""The names of tables and columns in German, French, Italian and Portuguese, a line for each.

`catalogue` has the English and Spanish ones, which win where a file has both.
"""

from cpsched.files.tables.words import keys


def _keys(*languages: str) -> frozenset[str]:
    """Umlauts may be spelt out."""
    names = ", ".join(languages)
    return keys(names) | keys(names.translate(str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})))


def _numbered(*languages: str) -> frozenset[str]:
    """Each name alone, and as in 'Auftragsnr.', 'N° de commande' or 'Codice articolo'."""
    names = _keys(*languages)
    before = keys(
        "n, no, nr, num, numero, numero d, n d, numero do, n do, code, codice, cod, codigo, codigo do"
    )
    after = keys("nr, snr, nummer, snummer, no")
    return (
        names
        | {mark + name for mark in before for name in names}
        | {name + mark for mark in after for name in names}
    )


TABLE_NAMES = {
    "orders": _keys("aufträge, bestellungen", "commandes", "ordini, commesse", "encomendas, ordens"),
    "lines": _keys("linien, maschinen", "lignes", "linee, macchine", "linhas"),
    "maintenance": _keys("wartung, wartungen, instandhaltung", "arrêts", "manutenzione", "manutenção"),
    "colours": _keys("farben", "couleurs", "colori", "cores"),
    "setups": _keys(
        "rüstzeiten, rüstmatrix",
        "changements, temps de changement",
        "cambi, attrezzaggi, tempi di setup",
        "trocas, tempos de setup, tempos de troca",
    ),
    "rates": _keys("leistungen", "cadences", "cadenze", "taxas"),
    "products": _keys("produkte", "produits", "prodotti", "produtos"),
    "shifts": _keys("schichten", "horaires", "turni"),
    "calendar": _keys(
        "kalender, arbeitszeiten, betriebskalender",
        "calendrier, heures de travail",
        "orari di lavoro",
        "horário de trabalho",
    ),
    "holidays": _keys("feiertage, betriebsferien", "jours fériés, fermetures", "festività, ferie", "férias"),
    "moulds": _keys("werkzeuge, formen", "moules, outillages", "stampi"),
    "repairs": _keys("reparaturen, werkzeugreparaturen", "réparations", "riparazioni", "reparações, reparos"),
    "progress": _keys("fortschritt, rückmeldungen", "avancement", "avanzamento", "progresso"),
    "settings": _keys("einstellungen", "paramètres", "parametri, impostazioni", "configurações"),
}

COLUMN_NAMES = {
    "order": _numbered(
        "auftrag, fertigungsauftrag, kundenauftrag, bestellung, bestell, verkaufsbeleg",
        "commande, cde, ordre, ordre de fabrication",
        "ordine, ordine di produzione, commessa",
        "encomenda, ordem, ordem de produção, pedido",
    ),
    "reference": _numbered(
        "artikel, referenz, teile, sach", "référence article, réf article", "articolo, riferimento", "artigo"
    )
    | _keys("materialnummer, materialnr", "code article", "materiale"),
    "product": _keys("produkt", "produit", "prodotto", "produto"),
    "colour": _keys("farbe", "couleur, coloris", "colore", "cor"),
    "quantity": _keys(
        "menge, anzahl, stückzahl, auftragsmenge, bestellmenge",
        "quantité, qté, quantité commandée, qté commandée",
        "quantità, qtà, quantità ordinata, qtà ordinata",
        "quantidade, qtd, qtde, quantidade pedida",
    ),
    "made": _keys(
        "gefertigt, produziert, gutmenge, istmenge",
        "fabriqué, quantité produite, qté produite",
        "quantità prodotta, qtà prodotta",
        "produzido, quantidade produzida",
    ),
    "due": _keys(
        "liefertermin, lieferdatum, termin, fälligkeit, fällig am, wunschtermin",
        "date de livraison, livraison, échéance, date d'échéance, délai, date limite",
        "data di consegna, data consegna, consegna, scadenza, data di scadenza, data scadenza",
        "data de entrega, prazo, prazo de entrega, vencimento, data de vencimento",
    ),
    "release": _keys(
        "frühester start, frühester beginn", "début au plus tôt", "inizio al più presto", "início mais cedo"
    ),
    "weight": _keys("gewichtung", "pondération", "ponderazione", "ponderação"),
    "line": _keys("linie, maschine", "ligne", "macchina", "linha"),
    "rate": _keys(
        "leistung, ausstoß, geschwindigkeit", "cadence, vitesse", "cadenza, velocità", "taxa, velocidade"
    ),
    "running_reference": _keys(
        "laufender artikel, aktueller artikel",
        "référence en cours, article en cours",
        "articolo in corso",
        "referência em curso, referência atual",
    ),
    "running_colour": _keys(
        "laufende farbe, aktuelle farbe", "couleur en cours", "colore in corso", "cor em curso, cor atual"
    ),
    "running_quantity": _keys("restmenge", "quantité restante", "quantità residua", "quantidade restante"),
    "available_from": _keys(
        "verfügbar ab", "disponible à partir de", "disponibile dal", "disponível a partir de"
    ),
    "cavities": _keys("kavitäten, nester", "empreintes", "cavità, impronte"),
    "cycle_seconds": _keys(
        "zykluszeit, zyklus", "temps de cycle", "tempo ciclo, tempo di ciclo", "tempo de ciclo"
    ),
    "mould": _numbered("werkzeug, spritzgießwerkzeug", "moule, outillage", "stampo"),
    "running_mould": _keys(
        "aktuelles werkzeug, laufendes werkzeug",
        "moule en cours, moule monté",
        "stampo in corso",
        "molde em curso, molde atual",
    ),
    "copies": _keys("exemplare, kopien", "exemplaires", "copie", "exemplares"),
    "lines": _keys("maschinen, linien, passt auf", "lignes", "macchine, linee, presse", "linhas, injetoras"),
    "change_minutes": _keys(
        "rüstzeit, werkzeugwechsel, wechselzeit",
        "changement de moule, temps de changement",
        "cambio stampo",
        "troca de molde, tempo de troca",
    ),
    "min_order": _keys("mindestlos, mindestlosgröße", "lot minimum", "lotto minimo", "lote mínimo"),
    "start": _keys(
        "beginn, anfang, von, startdatum, startzeit",
        "début, date de début, heure de début",
        "inizio, dalle, data inizio, data di inizio, ora inizio, ora di inizio",
        "data de início",
    ),
    "end": _keys(
        "ende, bis, enddatum, endzeit",
        "date de fin, heure de fin",
        "fine, alle, data fine, data di fine, ora fine, ora di fine",
        "fim, término, data de fim, hora de fim",
    ),
    "tolerance": _keys("toleranz", "tolleranza"),
    "tone": _keys("farbton, ton", "teinte", "tonalità", "tom, tonalidade"),
    "from": _keys("von", "depuis", "da"),
    "to": _keys("nach, auf", "vers", "verso", "para"),
    "minutes": _keys(
        "rüstzeit, dauer", "durée, temps, temps de changement", "durata, tempo di setup", "tempo, duração"
    ),
    "pallet": _keys("palette", "bancale", "palete"),
    "day": _keys("tag, wochentag, datum", "jour", "giorno, data"),
    "setting": _keys("einstellung", "paramètre"),
    "value": _keys("wert", "valeur", "valore"),
}
