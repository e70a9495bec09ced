"""Every table and column of a case, with its names in English and Spanish."""

from cpsched.files.tables import export_names
from cpsched.files.tables.schema import Column, Kind, Schema

_ORDER = (
    "order no, order number, order id, order nr, order/item, sales order, work order, production "
    "order, pedido, pedido/item, nº pedido, n pedido, num pedido, número de pedido, orden, nº "
    "orden, orden de fabricación"
)
_LINE = "line name, line id, machine, línea, líneas, máquina"
_PRESS = (
    "press, press no, press id, machine no, machine id, line no, prensa, inyectora, Presse, pressa, injetora"
)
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
_MOULD = (
    "mold, tool, mould no, mold no, tool no, mould number, mold number, tool number, mould id, mold id, "
    "tool id, mould code, mold code, tool code, molde, nº molde, código de molde"
)
_DAY = "days, weekday, date, día, días, día de la semana, fecha"
_CAVITIES = "cavidades, nº cavidades, número de cavidades"
_COPIES = "number of copies, no of copies, sets, copias, ejemplares"
_CYCLE = "cycle, cycle time, ciclo, tiempo de ciclo, segundos de ciclo"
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
            guesses=export_names.ORDER_NUMBERS,
            required=True,
        ),
        Column("product", Kind.NAME, "May be blank where the plant has one product.", _PRODUCT),
        Column(
            "reference",
            Kind.NAME,
            "What is made: a colour plus an engraving.",
            _REFERENCE,
            vague="item, article, material, artículo, código",
            guesses=export_names.REFERENCES,
            required=True,
        ),
        Column("colour", Kind.NAME, "A colour of the colours table.", _COLOUR, guesses=export_names.COLOURS),
        Column(
            "quantity",
            Kind.QUANTITY,
            "In {quantity}.",
            _QUANTITY,
            vague="open qty, open quantity, cantidad pendiente, offene Menge",
            guesses=export_names.QUANTITIES,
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
            guesses=export_names.DUE_DATES,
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
        Column(
            "mould",
            Kind.NAME,
            "A mould of the moulds table. A reference has one.",
            _MOULD,
            guesses=export_names.MOULDS,
            recent=True,
        ),
    ),
)

LINES = Schema(
    "lines",
    "line, machines, líneas, línea, máquinas",
    (
        Column(
            "line",
            Kind.NAME,
            "The line's name.",
            _LINE,
            vague=f"lines, name, nombre, {_PRESS}",
            required=True,
        ),
        Column("product", Kind.NAME, "The product it makes. Products share no lines.", _PRODUCT),
        Column(
            "rate",
            Kind.RATE,
            "In {rate} a minute; 0 is out of service. Blank where moulds or rates give it.",
            _RATE,
        ),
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
            "running_mould",
            Kind.NAME,
            "The mould that is mounted. Blank is that of the running reference; none if it is off.",
            "running mold, running tool, current mould, current mold, current tool, mounted mould, mounted "
            "mold, mounted tool, molde en curso, molde actual, molde montado",
            vague="mould, mold, tool, molde",
            recent=True,
        ),
        Column(
            "running_quantity",
            Kind.QUANTITY,
            "Still to make, in {quantity}; 0 is idle.",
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
            _CAVITIES,
        ),
        Column(
            "cycle_seconds",
            Kind.SECONDS,
            "Without a rate: the cycle time.",
            _CYCLE,
        ),
        Column("performance", Kind.SHARE, "The share of a mould's full speed.", "rendimiento"),
        Column("quality", Kind.SHARE, "The share of a mould's pieces that are good.", "calidad"),
    ),
    vague="presses, press, press list, machine list, prensas, inyectoras, Pressen, presse, injetoras",
)

MAINTENANCE = Schema(
    "maintenance",
    "stops, maintenance stops, downtime, mantenimiento, mantenimientos, paradas, paradas de mantenimiento",
    (
        Column("line", Kind.NAME, "The line that stops.", _LINE, vague=f"lines, {_PRESS}", required=True),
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
        Column(
            "paint", Kind.PAINT, "What charts draw it in: #36454f, or a CSS name.", "pintura", recent=True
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
        Column(
            "line",
            Kind.NAME,
            "A line's own rows beat the others. Blank is every line.",
            _LINE,
            vague=_PRESS,
            recent=True,
        ),
    ),
)

RATES = Schema(
    "rates",
    "rate, speeds, tasas, velocidades, cadencias",
    (
        Column("line", Kind.NAME, "Blank is every line.", _LINE, vague=_PRESS),
        Column("reference", Kind.NAME, "The reference.", _REFERENCE, required=True),
        Column(
            "rate", Kind.RATE, "In {rate} a minute; 0 where the line cannot make it.", _RATE, required=True
        ),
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
        Column("pallet", Kind.QUANTITY, "What a pallet holds, in {quantity}.", _PALLET),
        Column("max_order", Kind.QUANTITY, "The largest job, in {quantity}. Blank is derived.", _MAX_ORDER),
        Column(
            "min_order",
            Kind.QUANTITY,
            "The smallest job that splitting leaves, in {quantity}.",
            "minimum order, pedido mínimo",
            recent=True,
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
            _DAY,
        ),
        Column("start", Kind.TIME, "Setups may be done from this time of day.", _START, required=True),
        Column("end", Kind.TIME, "An end at or before the start is on the next day.", _END, required=True),
    ),
)

CALENDAR = Schema(
    "calendar",
    "calendars, working hours, work hours, opening hours, working time, working times, shift calendar, "
    "calendario, calendario laboral, horario, horarios, horario de trabajo, jornada",
    (
        Column("line", Kind.NAME, "Blank is every line that has no row of its own.", f"{_LINE}, {_PRESS}"),
        Column("day", Kind.WEEKDAYS, "A weekday, Mon-Fri, or a date. Blank is every day.", _DAY),
        Column(
            "start",
            Kind.TIME,
            "The line works from this time of day.",
            f"{_START}, opens, open, shift start, apertura, entrada",
            required=True,
        ),
        Column(
            "end",
            Kind.TIME,
            "An end at or before the start is on the next day.",
            f"{_END}, closes, close, shift end, cierre, salida",
            required=True,
        ),
    ),
    recent=True,
)

HOLIDAYS = Schema(
    "holidays",
    "holiday, public holidays, bank holidays, closures, closed days, shutdowns, festivos, días festivos, "
    "feriados, vacaciones",
    (
        Column("line", Kind.NAME, "The line that is closed. Blank is every line.", f"{_LINE}, {_PRESS}"),
        Column(
            "start",
            Kind.MOMENT,
            "The first day that is closed, or a date and time.",
            f"{_START}, date, first day, closed from, fecha, primer día, Datum, data",
            vague="day, día, Tag, jour, giorno",
            required=True,
        ),
        Column(
            "end",
            Kind.MOMENT,
            "The last day that is closed, or a date and time. Blank is one day.",
            f"{_END}, last day, closed until, último día",
        ),
    ),
    recent=True,
)

MOULDS = Schema(
    "moulds",
    "mould, molds, mold, tools, tooling, mould list, mold list, tool list, moldes",
    (
        Column("mould", Kind.NAME, "The mould's name.", _MOULD, required=True),
        Column("copies", Kind.WHOLE, "How many there are. Blank is 1.", _COPIES),
        Column(
            "cavities",
            Kind.NUMBER,
            "What one cycle makes, in {rate}.",
            f"{_CAVITIES}, cavity, cav, no of cavities, number of cavities, impressions",
        ),
        Column("cycle_seconds", Kind.SECONDS, "With the cavities, it gives the rate.", _CYCLE),
        Column(
            "lines",
            Kind.NAMES,
            "The lines it fits, by spaces or commas. Blank is all.",
            "fits, fits on, fits presses, fits machines, fits lines, runs on, machines, presses, "
            "compatible machines, compatible presses, líneas, máquinas, prensas, inyectoras, máquinas "
            "compatibles",
            vague="line, machine, press, línea, máquina",
        ),
        Column(
            "change_minutes",
            Kind.MINUTES,
            "What mounting it adds to a setup. Blank is 0.",
            "change, change time, changeover, changeover time, mould change, mold change, tool change, "
            "mould change time, mold change time, tool change time, setup, setup time, cambio, tiempo de "
            "cambio, cambio de molde, minutos de cambio",
        ),
    ),
    recent=True,
)

REPAIRS = Schema(
    "repairs",
    "repair, mould repairs, mold repairs, tool repairs, reparaciones, reparaciones de moldes",
    (
        Column("mould", Kind.NAME, "The mould that is away.", _MOULD, required=True),
        Column(
            "start",
            Kind.MOMENT,
            "The first day that it is away, or a date and time.",
            f"{_START}, date, first day, away from, fecha, primer día, Datum, data",
            vague="day, día, Tag, jour, giorno",
            required=True,
        ),
        Column(
            "end",
            Kind.MOMENT,
            "The last day that it is away, or a date and time. Blank is one day.",
            f"{_END}, last day, away until, último día",
        ),
        Column("copies", Kind.WHOLE, "How many copies are away. Blank is all.", _COPIES),
    ),
    recent=True,
)

JOBS = Schema(
    "jobs",
    "trabajos",
    (
        Column("order", Kind.NAME, "The order that this job is part of.", _ORDER, required=True),
        Column("quantity", Kind.QUANTITY, "In {quantity}.", _QUANTITY, required=True),
        Column("line", Kind.NAME, "Where it was planned.", _LINE),
        Column("start", Kind.MOMENT, "When it was planned to start.", _START),
        Column("frozen", Kind.FLAG, "yes keeps it exactly there.", "fixed, congelado, fijo"),
    ),
)

PROGRESS = Schema(
    "progress",
    "order progress, production progress, avance, progreso",
    (
        Column("order", Kind.NAME, "For replan: an order, or a line's running order.", _ORDER, required=True),
        Column(
            "made",
            Kind.QUANTITY,
            "In {quantity}: all that was made since the start of this case, and nothing from before.",
            "quantity made, qty made, made qty, made quantity, made so far, produced, quantity produced, "
            "qty produced, produced qty, good quantity, good qty, fabricado, producido, cantidad fabricada, "
            "cantidad producida",
            required=True,
        ),
        Column(
            "line",
            Kind.NAME,
            "The line that it is running on now.",
            f"{_LINE}, {_PRESS}, running on, now on",
        ),
    ),
    recent=True,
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

TABLES = (
    ORDERS,
    LINES,
    MAINTENANCE,
    MOULDS,
    REPAIRS,
    CALENDAR,
    HOLIDAYS,
    COLOURS,
    SETUPS,
    RATES,
    PRODUCTS,
    SHIFTS,
    JOBS,
    PROGRESS,
    SETTINGS,
)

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

# The thesis's workbook has pallet and max_order among its settings; they belong to the products.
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
        "unit",
        Kind.NAME,
        "What quantities are in, such as pieces or kg; rates are in it per minute. Blank is thousand pieces.",
        "units, quantity unit, unit of measure, uom, unidad, unidad de medida",
    ),
    Column(
        "max_days_early",
        Kind.DAYS,
        "No job starts more than this many days before it is due.",
        "días máx de adelanto, adelanto máximo",
    ),
    Column(
        "goal",
        Kind.NAME,
        "What counts after lateness: flow, the objective; or makespan, the last job's end and then that.",
        "meta",
    ),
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
