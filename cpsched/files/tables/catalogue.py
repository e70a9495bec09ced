"""Every table and column of a case, with its names in English and Spanish."""

from cpsched.files.tables.schema import Column, Kind, Schema

_ORDER = (
    "order no, order number, order id, order nr, order/item, sales order, work order, production "
    "order, pedido, pedido/item, nº pedido, n pedido, num pedido, número de pedido, orden, nº "
    "orden, orden de fabricación"
)
_LINE = "line name, line id, machine, línea, líneas, máquina"
_REFERENCE = "ref, sku, part number, part no, referencia, código de artículo"
_COLOUR = "color, colour name"
_PRODUCT = "prod, producto"
_QUANTITY = (
    "qty, order quantity, order qty, quantity required, cantidad, cant, cant req, cantidad "
    "requerida, cantidad pedida, cantidad solicitada"
)
_RATE = (
    "speed, output rate, production rate, tasa, tasas, tasa de salida, tasas de salida, tasa de "
    "producción, velocidad, cadencia"
)
_START = (
    "start time, start date, begin, from, maintenance start, planned start, inicio, comienzo, "
    "desde, fecha de inicio, hora de inicio, inicio mantenimiento, comienzo mantenimiento"
)
_END = (
    "end time, end date, finish, to, until, maintenance end, planned end, fin, final, "
    "finalización, hasta, fecha de fin, hora de fin, fin mantenimiento, finalización "
    "mantenimiento"
)
_MAX_ORDER = "maximum order, PedidoMax, pedido máximo"
_PALLET = "pallet size, palé, palet, ump, unidad mínima productiva"

ORDERS = Schema(
    "orders",
    "order, order book, open orders, pedidos, pedido, órdenes, cartera, cartera de pedidos",
    (
        Column(
            "order",
            Kind.NAME,
            "The order's own name or number.",
            _ORDER,
            vague="id, job, orders, pedidos, OF",
            required=True,
        ),
        Column("product", Kind.NAME, "May be blank where the plant has one product.", _PRODUCT),
        Column(
            "reference",
            Kind.NAME,
            "What is made: a colour plus an engraving.",
            _REFERENCE,
            vague="item, article, material, artículo, código",
            required=True,
        ),
        Column("colour", Kind.NAME, "A colour of the colours table.", _COLOUR),
        Column(
            "quantity",
            Kind.QUANTITY,
            "In thousand pieces.",
            _QUANTITY,
            vague="open qty, open quantity, cantidad pendiente, offene Menge",
            required=True,
        ),
        Column(
            "due",
            Kind.MOMENT,
            "A day means due_time on that day. Blank is no deadline.",
            "due date, date due, due by, deadline, delivery date, fecha de entrega, f entrega, fecha "
            "límite, vencimiento, fecha de vencimiento",
            vague="delivery, entrega, due week, delivery week, semana de entrega, Lieferwoche, Liefer-KW, "
            "semaine de livraison, settimana di consegna",
        ),
        Column(
            "release",
            Kind.MOMENT,
            "It may not start before this.",
            "release date, earliest start, not before, liberación, fecha de liberación, lanzamiento, "
            "fecha de lanzamiento, disponible desde",
        ),
        Column(
            "weight",
            Kind.WHOLE,
            "How much its lateness and its end count: 0 or more. Blank is 1.",
            "peso, ponderación",
        ),
        Column(
            "line",
            Kind.NAME,
            "Pins the order to this line.",
            "pinned line, fixed line, machine, línea, línea fija, máquina",
        ),
    ),
)

LINES = Schema(
    "lines",
    "line, machines, líneas, línea, máquinas",
    (
        Column("line", Kind.NAME, "The line's name.", _LINE, vague="lines, name, nombre", required=True),
        Column("product", Kind.NAME, "The product it makes. Products share no lines.", _PRODUCT),
        Column("rate", Kind.RATE, "Pieces a minute; 0 is out of service.", _RATE),
        Column(
            "running_reference",
            Kind.NAME,
            "The reference it is set up for. Blank is clean.",
            "running ref, current reference, referencia en curso, ref en curso, referencia actual",
            vague="reference, referencia",
        ),
        Column(
            "running_colour",
            Kind.NAME,
            "That reference's colour.",
            "running color, current colour, current color, color en curso, color de ref, color de "
            "referencia, color actual",
            vague="colour, color",
        ),
        Column(
            "running_quantity",
            Kind.QUANTITY,
            "Thousand pieces still to make; 0 is idle.",
            "running qty, remaining quantity, remaining, cantidad restante, cantidad en curso, cantidad "
            "pendiente",
            vague="quantity, cantidad",
        ),
        Column(
            "available_from",
            Kind.MOMENT,
            "No job or setup starts before this.",
            "available, disponible desde, disponible",
        ),
        Column(
            "running_order",
            Kind.NAME,
            "The order that is running; for replan.",
            "current order, pedido en curso",
        ),
        Column("running_due", Kind.MOMENT, "When the running order is due; for replan.", "entrega en curso"),
        Column("setup_until", Kind.MOMENT, "A setup under way holds a crew until this.", "cambio hasta"),
        Column("running_weight", Kind.WHOLE, "The weight of the running order; for replan.", "peso en curso"),
        Column(
            "running_pin",
            Kind.NAME,
            "The line that the running order is pinned to; for replan.",
            "fijado en curso",
        ),
        Column(
            "cavities",
            Kind.WHOLE,
            "Without a rate: the cavities of the mould.",
            "cavidades, nº cavidades, número de cavidades",
        ),
        Column(
            "cycle_seconds",
            Kind.SECONDS,
            "Without a rate: the cycle time.",
            "cycle, cycle time, ciclo, tiempo de ciclo, segundos de ciclo",
        ),
        Column("performance", Kind.SHARE, "Without a rate: the share of full speed.", "rendimiento"),
        Column("quality", Kind.SHARE, "Without a rate: the share of good pieces.", "calidad"),
    ),
)

MAINTENANCE = Schema(
    "maintenance",
    "stops, maintenance stops, downtime, mantenimiento, mantenimientos, paradas, paradas de mantenimiento",
    (
        Column("line", Kind.NAME, "The line that stops.", _LINE, vague="lines", required=True),
        Column("start", Kind.MOMENT, "A date and time, or minutes from the start.", _START, required=True),
        Column("end", Kind.MOMENT, "A date and time, or minutes from the start.", _END, required=True),
        Column(
            "tolerance",
            Kind.MINUTES,
            "Minutes it may move either way. Blank is the setting.",
            "tolerancia, tpm, margen",
        ),
    ),
)

COLOURS = Schema(
    "colours",
    "colour, colors, color, colores",
    (
        Column(
            "colour",
            Kind.NAME,
            "The colour's name.",
            _COLOUR,
            vague="colours, colors, colores, name, nombre",
            required=True,
        ),
        Column("tone", Kind.NAME, "Any name. A clean line counts as light.", "shade, tono, tonalidad"),
        Column(
            "max_lines",
            Kind.WHOLE,
            "How many lines may share it. Blank is lines_per_colour.",
            "maximum lines, máx líneas, líneas máx, máximo de líneas, líneas máximas, lcm",
        ),
    ),
)

SETUPS = Schema(
    "setups",
    "setup, setup times, setup matrix, changeovers, changeover times, tiempos de setup, cambios, "
    "tiempos de cambio, matriz de cambios, preparaciones, tiempos de preparación",
    (
        Column(
            "from",
            Kind.NAME,
            "A reference, a colour, a tone, clean or *.",
            "desde, de, origen",
            required=True,
        ),
        Column(
            "to",
            Kind.NAME,
            "A reference, a colour, a tone, clean or *.",
            "hasta, a, hacia, destino",
            required=True,
        ),
        Column(
            "minutes",
            Kind.MINUTES,
            "The most specific row wins.",
            "min, mins, time, duration, setup, setup time, changeover time, minutos, tiempo, duración, "
            "tiempo de setup, tiempo de cambio",
            required=True,
        ),
    ),
)

RATES = Schema(
    "rates",
    "rate, speeds, tasas, velocidades, cadencias",
    (
        Column("line", Kind.NAME, "The line.", _LINE, required=True),
        Column("reference", Kind.NAME, "The reference.", _REFERENCE, required=True),
        Column("rate", Kind.RATE, "Pieces a minute; 0 where the line cannot make it.", _RATE, required=True),
    ),
)

PRODUCTS = Schema(
    "products",
    "product, productos, producto",
    (
        Column(
            "product",
            Kind.NAME,
            "A product with no row here is never split.",
            _PRODUCT,
            vague="products, productos",
        ),
        Column("pallet", Kind.QUANTITY, "Thousand pieces on a pallet.", _PALLET),
        Column(
            "max_order", Kind.QUANTITY, "The largest job, in thousand pieces. Blank is derived.", _MAX_ORDER
        ),
    ),
)

SHIFTS = Schema(
    "shifts",
    "shift, turnos, turno",
    (
        Column(
            "day",
            Kind.WEEKDAYS,
            "A weekday, Mon-Fri, or a date. Blank is every day.",
            "days, weekday, date, día, días, día de la semana, fecha",
        ),
        Column("start", Kind.TIME, "Setups may be done from this time of day.", _START, required=True),
        Column("end", Kind.TIME, "An end at or before the start is on the next day.", _END, required=True),
    ),
)

JOBS = Schema(
    "jobs",
    "trabajos",
    (
        Column("order", Kind.NAME, "The order that this job is part of.", _ORDER, required=True),
        Column("quantity", Kind.QUANTITY, "In thousand pieces.", _QUANTITY, required=True),
        Column("line", Kind.NAME, "Where it was planned.", _LINE),
        Column("start", Kind.MOMENT, "When it was planned to start.", _START),
        Column("frozen", Kind.FLAG, "yes keeps it exactly there.", "fixed, congelado, fijo"),
    ),
)

SETTINGS = Schema(
    "settings",
    "setting, parameters, config, configuration, parámetros, ajustes, configuración",
    (
        Column(
            "setting",
            Kind.NAME,
            "The setting's name.",
            "parameter, key, parámetro, ajuste, clave",
            vague="name, nombre",
            required=True,
        ),
        Column("value", Kind.VALUE, "Blank is the default.", "valor", required=True),
    ),
)

TABLES = (ORDERS, LINES, MAINTENANCE, COLOURS, SETUPS, RATES, PRODUCTS, SHIFTS, JOBS, SETTINGS)

MAPPING = Schema(
    "mapping",
    "equivalencias, mapeo",
    (
        Column(
            "name",
            Kind.NAME,
            "Your name for a sheet, a column or a setting.",
            "from, theirs, nombre, desde",
            required=True,
        ),
        Column(
            "means",
            Kind.NAME,
            "cpsched's name for it, or ignore.",
            "to, ours, significa, hasta",
            required=True,
        ),
    ),
)

COLOUR_MAP = Schema(
    "colour map",
    "",
    (
        Column("colour", Kind.NAME, "A colour.", _COLOUR, required=True),
        Column("line", Kind.NAME, "A line that may make it.", _LINE, required=True),
    ),
)

# The thesis's workbook has these two among its settings; they belong to the products.
PRODUCT_SETTINGS = PRODUCTS.columns[1:]
SETTING_ROWS = (
    Column(
        "start",
        Kind.MOMENT,
        "Minute 0 of the plan. Blank is now.",
        "start date, start time, inicio, comienzo, fecha de inicio",
    ),
    Column(
        "horizon_days",
        Kind.DAYS,
        "The days behind a line's capacity.",
        "horizon, horizonte, días de horizonte, horizonte temporal",
    ),
    Column(
        "lines_per_colour",
        Kind.WHOLE,
        "How many lines may share a colour.",
        "lines per color, líneas por color, lcm",
    ),
    Column(
        "max_order_days",
        Kind.DAYS,
        "The days that the largest job takes.",
        "días máx pedido, días pedido máximo",
    ),
    Column(
        "maintenance_tolerance",
        Kind.MINUTES,
        "Minutes that a stop may move either way.",
        "tolerancia, tolerancia de mantenimiento, tpm",
    ),
    Column(
        "max_tardiness",
        Kind.MINUTES,
        "Minutes past due that still count as on time.",
        "retraso máximo, tardanza máxima, tm",
    ),
    Column(
        "setup_weight",
        Kind.WHOLE,
        "The price of a setup minute. Blank is derived.",
        "peso de setup, peso de cambio",
    ),
    Column("due_time", Kind.TIME, "The time of day of a due date that has none.", "hora de entrega"),
    Column(
        "setup_crews", Kind.WHOLE, "The most setups under way at once.", "equipos de cambio, equipos de setup"
    ),
    Column(
        "crew_minutes_per_day", Kind.MINUTES, "The most setup minutes in a day.", "minutos de cambio por día"
    ),
    Column(
        "crew_minutes_used",
        Kind.MINUTES,
        "Setup minutes already worked on the day of the start.",
        "minutos de cambio usados",
    ),
    Column("due_buffer", Kind.MINUTES, "Aim to finish this many minutes early.", "margen de entrega"),
    Column("move_price", Kind.WHOLE, "The price of moving a job of the jobs table.", "precio de mover"),
    Column("split_at_stops", Kind.FLAG, "yes lets a job be cut around a stop.", "partir en paradas"),
    Column(
        "split_parts", Kind.WHOLE, "The most equal parts an order is cut into to meet its date.", "partes"
    ),
    Column(
        "energy_cost_per_hour",
        Kind.NUMBER,
        "The cost of an hour of a running line.",
        "coste de energía por hora",
    ),
    Column(
        "waste_cost_per_setup",
        Kind.NUMBER,
        "The cost of the waste of one setup.",
        "coste de merma por cambio",
    ),
    Column(
        "labour_cost_per_hour",
        Kind.NUMBER,
        "The cost of an hour of setup work.",
        "labor cost per hour, coste de mano de obra por hora",
    ),
    Column(
        "lateness_cost_per_hour", Kind.NUMBER, "The cost of an hour of lateness.", "coste de retraso por hora"
    ),
)
