// Strings from the JSON are shown as they are. Only equations, which never hold users' text, are evaluated.
#let doc = json(bytes(sys.inputs.document))
#let accent = rgb("#08508f")
#let small(body) = text(size: 9pt, fill: rgb("#4a525b"), body)
#let panel(fill, edge, body) = block(width: 100%, inset: 8pt, fill: rgb(fill), stroke: (left: edge), body)

#set document(title: doc.title)
#set page(
  paper: doc.paper,
  margin: (x: 2cm, top: 2cm, bottom: 2.2cm),
  footer: context small[#doc.footer #h(1fr) #counter(page).display("1 / 1", both: true)],
)
#set text(font: ("Libertinus Serif", "New Computer Modern Math"), size: 10.5pt, ligatures: false, hyphenate: false)
// A long address or file name may break anywhere rather than run off the page.
#show regex("\\S{28,}"): word => word.text.clusters().map(box).join()
#show heading: set text(fill: accent)
#show heading: set block(above: 1.3em, below: 0.7em)
#show heading.where(level: 1): set text(size: 13pt)
#show heading.where(level: 2): set text(size: 11pt)

#let show-table(b) = block(breakable: b.rows.len() > 20, above: 1.2em, below: 1.2em, {
  block(sticky: true, below: 0.6em, strong(b.title))
  set text(size: 9.5pt)
  table(
    columns: b.header.len(),
    align: (x, _) => if b.numeric.at(x) { right } else { left },
    inset: (x: 6pt, y: 4pt),
    stroke: (_, y) => (bottom: if y == 0 { 0.7pt } else { 0.3pt + luma(190) }),
    fill: (_, y) => if y - 1 == b.marked { rgb("#eef5fb") },
    table.header(..b.header.map(strong)),
    ..b.rows.flatten(),
  )
  if b.note != "" { block(above: 0.6em, small(b.note)) }
})

#let show-plots(b) = block(breakable: false, grid(
  columns: b.charts.map(_ => 1fr),
  column-gutter: 12pt,
  row-gutter: 4pt,
  ..b.charts.map(chart => image(bytes(chart.svg), format: "svg", width: 100%, alt: chart.title)),
  ..b.charts.map(chart => small(chart.caption)),
))

#block(text(size: 20pt, weight: "bold", fill: accent, doc.title))
#block(small(doc.byline.join("\n")))
#line(length: 100%, stroke: 0.7pt + accent)

#for b in doc.blocks {
  if b.kind == "heading" { heading(level: b.level, b.text) }
  else if b.kind == "answer" { block(text(size: 15pt, weight: "bold", b.text)) }
  else if b.kind == "quote" { panel("#f4f6f8", none, b.text) }
  else if b.kind == "note" { panel("#eef5fb", 2pt + rgb("#0072b2"), b.text) }
  else if b.kind == "warning" { panel("#fdf1e7", 2pt + rgb("#c25200"), b.text) }
  else if b.kind == "code" {
    panel("#f4f6f8", none, text(font: "DejaVu Sans Mono", size: 8.5pt, b.text))
  }
  else if b.kind == "bullets" { list(..b.items) }
  else if b.kind == "small" { block(small(b.text)) }
  else if b.kind == "equation" { math.equation(block: true, eval(b.source, mode: "math")) }
  else if b.kind == "table" { show-table(b) }
  else if b.kind == "plots" { show-plots(b) }
  else { block(sticky: b.text.ends-with(":") or b.text.ends-with("when"), b.text) }
}
