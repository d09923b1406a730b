// The look of a Scientific Council Research document.

#let settings = json("document.json")
#let padding = 5pt // on each side of a table cell
// An advice sheet is set closer than a report.
#let look = if settings.sheet {
  (margin: 0.75in, text: 10pt, tables: (9pt, 8pt), captions: 9pt, row: 2.4pt, gap: 1em)
} else {
  (margin: 1in, text: 11pt, tables: (10pt, 9pt, 8pt), captions: 10pt, row: 3.2pt, gap: 1.5em)
}

#let whole-table = 3in // a table up to this height is never broken
#let least-rows = 4 // of a table, on each side of a page break

// Over a table that began on an earlier page. Needs context.
#let continuation() = {
  let now = here().page()
  for (first, last) in query(<first-row>).zip(query(<last-row>)) {
    if first.location().page() < now and now <= last.location().page() {
      place(bottom + left, dy: 0.3 * look.margin - 0.7em, text(look.captions)[*#first.value* (continued)])
      break
    }
  }
}

#let scr(body) = {
  set document(title: settings.title, author: settings.authors)
  set page(
    paper: if settings.paper == "a4" { "a4" } else { "us-letter" },
    margin: look.margin,
    numbering: none,
    header: context if here().page() > 1 {
      align(center, str(here().page()))
      continuation()
    },
    footer: context {
      set par(justify: false)
      set text(9pt, luma(40%))
      let own = if here().page() > 1 { settings.footer }
      grid(columns: (1fr, auto), gutter: 1em, own, settings.stamp)
    },
  )
  set text(font: ("Libertinus Serif", "DejaVu Serif", "DejaVu Sans"), size: look.text, lang: "en")
  set par(justify: true, leading: 0.58em, spacing: 1em)
  show heading: set text(look.text, weight: "regular")
  show heading: set block(above: 1.4em, below: 0.9em)
  show heading.where(level: 1): set text(weight: "bold")
  show heading.where(level: 2): set text(style: "italic")
  show heading.where(level: 3): underline
  show raw.where(block: true): set par(justify: false)
  body
  context [#metadata(here().page()) <last-page>]
}

#let scr-front(style, body) = {
  set par(justify: false)
  set text(hyphenate: false)
  let centred(body) = align(center, body)
  let looks = (
    Notice: align(right, text(9pt, upper(body))),
    Organisation: centred(text(14pt, body)),
    Numbers: strong(body),
    Meeting: centred(strong(underline(upper(body)))),
    Title: centred(strong(body)),
    Affiliation: centred(text(10pt, body)),
  )
  block(width: 100%, spacing: if settings.sheet { 0.8em } else { 1.3em }, looks.at(style, default: centred(body)))
}

#let scr-reference(body) = block(inset: (left: 2em), {
  set par(justify: false)
  h(-2em) + body
})

// A tagged PDF needs alt text for each equation: it is given the TeX.
#let scr-maths(alt, body) = {
  set math.equation(alt: alt) if sys.version >= version(0, 14) // the Typst in Quarto 1.7 is older
  body
}

#let shrunk(body, width, height) = {
  let size = measure(body)
  let factor = calc.min(width / calc.max(size.width, 1pt), height / calc.max(size.height, 1pt))
  if factor < 1 { scale(factor * 100%, reflow: true, body) } else { body }
}

#let scr-equation(number, body) = block(width: 100%, breakable: false, layout(space => grid(
  columns: (1fr, 2em),
  align: (center + horizon, right + horizon),
  shrunk(body, space.width - 30pt, 8in), [(#number)],
)))

// The page's size as the reader holds it, less the margins. Needs context.
#let text-area() = {
  let (width, height) = if page.flipped { (page.height, page.width) } else { (page.width, page.height) }
  (width: width - 2 * look.margin, height: height - 2 * look.margin)
}

#let scr-image(path, alt, width: auto, height: auto) = box(layout(space => {
  let room = calc.min(space.width, text-area().width)
  let width = if type(width) == ratio { width * room } else { width }
  let height = if type(height) == ratio { height * text-area().height } else { height }
  shrunk(image(path, alt: alt, width: width, height: height), room, text-area().height - 1.2in)
}))

#let scr-grid(columns, ..cells) = grid(columns: (1fr,) * columns, gutter: 1em, ..cells)

#let scr-callout(body) = block(
  width: 100%, inset: 8pt, fill: luma(95%), stroke: (left: 2pt + luma(40%)), body,
)

#let scr-framed(body) = block(
  width: 100%, inset: 8pt, fill: rgb("fdf3f2"), stroke: 1.5pt + rgb("a61c1c"), body,
)

#let scr-figure(caption, body) = block(width: 100%, breakable: false, spacing: look.gap, {
  align(center, body)
  block(above: 0.8em, align(left, text(look.captions, caption)))
})

// Before 0.14, Typst may leave a sticky block behind when a table follows. So the caption claims
// the room of a short table, or of a long one's first rows, and then gives it back.
#let caption-with-room(caption, body) = context {
  let height = measure(body, width: text-area().width).height
  let room = if height > whole-table { 1.5in } else { height + 1em }
  block(width: 100%, breakable: false, above: look.gap, below: 0pt, inset: (bottom: room), caption)
  v(0.7em - room)
  block(width: 100%, above: 0pt, below: look.gap, body)
}

#let scr-captioned-table(caption, body) = {
  let caption = text(look.captions, caption)
  if sys.version < version(0, 14) { return caption-with-room(caption, body) }
  block(width: 100%, spacing: look.gap, {
    block(sticky: true, breakable: false, below: 0.7em, caption)
    body
  })
}

// Each column's width with a break at every space, and with none. Needs context.
#let column-widths(rows, count, size) = range(count).map(j => {
  let cells = rows.filter(row => row.len() == count).map(row => row.at(j))
  let width(bodies) = measure(text(size, stack(..bodies))).width + 2 * padding + 0.5pt
  // Typst can break only so many spaces in one cell.
  let broken(cell) = if cell.long { box(width: 1.2in) } else {
    show " ": linebreak()
    cell.body
  }
  let least = width(cells.map(broken))
  (least: least, most: calc.max(least, calc.min(width(cells.map(cell => cell.body)), 20in)))
})

#let total(widths, key) = widths.map(width => width.at(key)).sum(default: 0pt)

// Groups of columns that each fit the page, with the first column in every group.
#let panels(widths, room) = {
  let groups = ((0,),)
  for j in range(1, widths.len()) {
    let wider = total((..groups.last(), j).map(k => widths.at(k)), "least")
    if wider > room and groups.last().len() > 1 { groups.push((0,)) }
    groups.last().push(j)
  }
  groups
}

#let tints = (green: rgb("cde9c9"), amber: rgb("fdeeb3"), red: rgb("f3b9b2"))

#let panel-cells(row, columns) = {
  let first = 0
  for cell in row {
    let span = columns.filter(j => first <= j and j < first + cell.span).len()
    first += cell.span
    let style = if cell.span > 1 { (align: center) } + if cell.shaded != none {
      (fill: tints.at(cell.shaded, default: luma(88%)))
    }
    if span > 0 { (table.cell(colspan: span, ..style, cell.body),) }
  }
}

// `kept` lists the runs of rows, each as (first, count), that no page break may part.
#let panel(aligns, head, body, columns, widths, room, kept: ()) = {
  let widths = columns.map(j => widths.at(j))
  let (least, most) = (total(widths, "least"), total(widths, "most"))
  let share = if most > least { calc.clamp((room - least) / (most - least), 0, 1) } else { 0 }
  let cells(rows) = rows.map(row => panel-cells(row, columns)).flatten()
  let rule = table.hline(stroke: 0.6pt)
  set table.cell(breakable: false)
  let sizes = widths.map(w => (w.least + share * (w.most - w.least)) * calc.min(1, room / least))
  // Typst keeps rows together only if one cell spans them. Such cells get a column of no width.
  let spare = table.cell.with(inset: 0pt, align: left)
  let head-cells = cells(head)
  let body-cells = cells(body)
  if kept.len() > 0 {
    sizes.push(0pt)
    head-cells = head.map(row => (panel-cells(row, columns), spare[])).flatten()
    body-cells = ()
    for (y, row) in body.enumerate() {
      body-cells += panel-cells(row, columns)
      let run = kept.find(((first, count)) => first <= y and y < first + count)
      if run == none {
        body-cells.push(spare[])
      } else if run.first() == y {
        body-cells.push(spare(rowspan: run.last())[])
      }
    }
  }
  table(
    columns: sizes,
    align: (x, y) => aligns.at(columns.at(x, default: 0)) + if y < head.len() { bottom } else { top },
    stroke: none,
    inset: (x: padding, y: look.row),
    ..if head.len() > 0 { (table.header(rule, ..head-cells, rule),) } else { (rule,) },
    ..body-cells,
    rule,
  )
}

// The first and the last rows of a table, or all of a short one.
#let end-runs(count) = if count < 2 * least-rows { ((0, count),) } else {
  ((0, least-rows), (count - least-rows, least-rows))
}

// The rows, with marks in the first and the last from which `continuation` learns their pages.
#let marked(body, name) = {
  body.first().first().body += [#metadata(name)<first-row>]
  body.last().first().body += [#metadata(name)<last-row>]
  body
}

// A wide table is set smaller and then, if it must be, continued below: it never overprints.
#let scr-table(name, aligns, head, body) = layout(space => {
  set par(justify: false, leading: 0.45em)
  set text(hyphenate: false)
  let room = calc.min(space.width, text-area().width)
  let (size, widths) = (none, none)
  for points in look.tables {
    (size, widths) = (points, column-widths(head + body, aligns.len(), points))
    // Columns of prose need room for more than one word a line.
    let eased = widths.map(w => calc.max(w.least, calc.min(w.most / 4, 1.2in))).sum()
    if eased <= room { break }
  }
  set text(size)
  for (number, columns) in panels(widths, room).enumerate() {
    if number > 0 { block(sticky: true, emph[Continued]) }
    let drawn(rows, kept: ()) = align(center, panel(aligns, head, rows, columns, widths, room, kept: kept))
    let height(rows) = measure(text(size, drawn(rows)), width: room).height
    // A table is kept on one page, unless that could leave over a third of the page before it blank.
    let long = body.len() > 25 or height(body) > whole-table
    if long and body.len() > 0 {
      // Rows of long prose may be too tall to keep together.
      let kept = end-runs(body.len()).filter(((first, count)) => height(body.slice(first, count: count)) < 5in)
      block(width: 100%, drawn(marked(body, name), kept: kept))
    } else {
      block(width: 100%, breakable: false, drawn(body))
    }
  }
})
