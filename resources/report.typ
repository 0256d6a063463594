// Strings from the JSON are shown as they are: nothing is evaluated. Sizes and spaces come from writers/style.py.
#let doc = json(bytes(sys.inputs.document))
#let length(name) = doc.lengths.at(name) * 1pt
#let colour(name) = rgb(doc.colours.at(name))

#set document(title: doc.title)
#set page(
  paper: doc.paper,
  margin: (x: length("side"), top: length("top"), bottom: length("bottom")),
  footer: context text(size: length("footer"), fill: colour("muted"))[
    #let total = if doc.pages_in_all == none { counter(page).final().first() } else { doc.pages_in_all }
    #doc.footer #h(1fr) #numbering("1 / 1", doc.pages_before + here().page(), total)
  ],
)
// Calibri, as in Word, where the computer has it. The last two come with Typst.
#set text(
  font: ("Calibri", "Carlito", "Libertinus Serif", "New Computer Modern Math"),
  lang: doc.language.first(),
  region: doc.language.last(),
  ligatures: false,
  hyphenate: false,
)
#set block(spacing: 0pt)
#set par(leading: 0pt, spacing: 0pt)
// A long address or file name may break anywhere rather than run off the page.
#show regex("\\S{28,}"): word => word.text.clusters().map(box).join()

// A line is as tall as its style says, whichever font was found.
#let styled(style, body) = text(
  size: style.size * 1pt,
  weight: if style.bold { "bold" } else { "regular" },
  fill: rgb(style.colour),
  top-edge: style.line * 0.76pt,
  bottom-edge: style.line * -0.24pt,
  body,
)

#let show-heading(b, style) = {
  show heading: it => styled(style, it.body)
  heading(level: b.level, b.text)
}

#let show-paragraph(b, style) = {
  set text(font: "DejaVu Sans Mono") if b.role == "code"
  let body = styled(style, par(if b.label == "" { b.text } else { strong(b.label) + b.text }))
  if style.fill == "" { return body }
  block(
    width: 100%,
    inset: (x: length("padding"), y: style.padding * 1pt),
    fill: rgb(style.fill),
    stroke: if style.bar != "" { (left: 2pt + rgb(style.bar)) },
    body,
  )
}

#let show-bullets(b, style) = styled(style, list(
  marker: box(width: length("indent"), align(left, "•")),
  body-indent: 0pt,
  spacing: style.before * 1pt,
  ..b.items,
))

#let show-math(node) = {
  if node.kind in ("variable", "sign") { return $#symbol(node.text)$.body }
  if node.kind in ("name", "number") { return math.upright(node.text) }
  let parts = node.parts.map(show-math)
  if node.kind == "sub" { math.attach(parts.first(), b: parts.last()) }
  else if node.kind == "power" { math.attach(parts.first(), t: parts.last()) }
  else if node.kind == "fraction" { math.frac(..parts) }
  else if node.kind == "root" { math.sqrt(..parts) }
  else if node.kind == "brackets" { math.lr(parts.join()) }
  else { parts.join() }
}

#let show-equation(b, style) = {
  set text(size: style.size * 1pt, fill: rgb(style.colour))
  pad(y: 2pt, math.equation(block: true, alt: b.text, show-math(b.math)))
}

#let show-table(b, styles) = {
  let firm = 0.75pt + colour("muted")
  let stressed(y, cell) = if y == b.marked { strong(cell) } else { cell }
  block(sticky: true, below: styles.small.before * 1pt, styled(styles.table_title, b.title))
  // As a footer, the note is never left alone on a new page.
  let note = table.footer(repeat: false, table.cell(
    colspan: b.widths.len(),
    align: left,
    inset: (x: 0pt, top: styles.small.before * 1pt, bottom: 0pt),
    stroke: (top: firm, bottom: none),
    styled(styles.small, b.note),
  ))
  styled(styles.cell, table(
    columns: b.widths.map(width => width * 1pt),
    align: (x, _) => if b.numeric.at(x) { right } else { left },
    inset: (x: length("padding"), y: styles.cell.padding * 1pt + 0.25pt),
    stroke: (_, y) => (top: if y <= 1 { firm } else { 0.5pt + colour("rule") }, bottom: firm),
    fill: (_, y) => if y - 1 == b.marked { colour("marked") },
    table.header(..b.header.map(strong)),
    ..b.rows.enumerate().map(((y, row)) => row.map(cell => stressed(y, cell))).flatten(),
    ..if b.note != "" { (note,) },
  ))
}

#let show-plots(b, style) = grid(
  columns: b.charts.map(_ => 1fr),
  rows: (b.height * 1in, auto),
  column-gutter: length("gutter"),
  row-gutter: style.before * 1pt,
  ..b.charts.map(chart => if "svg" in chart { image(bytes(chart.svg), format: "svg", width: 100%, alt: chart.alt) }),
  ..b.charts.map(chart => styled(style, chart.caption)),
)

#let show-block(b, styles) = {
  let style = styles.at(b.role)
  if b.role == "appendix" { pagebreak(weak: true) }
  block(width: 100%, above: b.before * 1pt, breakable: not b.whole, sticky: b.sticky, {
    if b.kind == "heading" { show-heading(b, style) }
    else if b.kind == "paragraph" { show-paragraph(b, style) }
    else if b.kind == "bullets" { show-bullets(b, style) }
    else if b.kind == "equation" { show-equation(b, style) }
    else if b.kind == "table" { show-table(b, styles) }
    else { show-plots(b, style) }
  })
}

#if doc.pages_before == 0 {
  let opening = doc.parts.first().styles
  block(styled(opening.title, doc.title))
  block(
    width: 100%,
    above: opening.byline.before * 1pt,
    inset: (bottom: 4pt),
    stroke: (bottom: 0.75pt + colour("accent")),
    styled(opening.byline, doc.byline),
  )
}
#for part in doc.parts {
  for b in part.blocks { show-block(b, part.styles) }
}
