// All text arrives as JSON strings, which typst never reads as markup.
#let d = json(bytes(sys.inputs.page))
#let accent = rgb(d.colour)
#let soft = rgb("#55626d")
#let hairline = 0.5pt + rgb("#dde3e7")

#set document(title: d.title, date: datetime(year: d.date.at(0), month: d.date.at(1), day: d.date.at(2)))
#set page(paper: d.paper, margin: (x: 20mm, top: 16mm, bottom: 16mm))
#set text(font: "DejaVu Sans", size: 9.4pt, fill: rgb("#1d2a33"), lang: d.language, hyphenate: false)
#set par(leading: 0.7em, spacing: 1.1em, linebreaks: "simple")
#show heading: set text(12pt, fill: accent)
#show heading: set block(above: 8mm, below: 3.5mm)
// A long name or ID without spaces must still be able to break.
#let breakable(words) = if words.len() < 40 { words } else {
  words.replace(regex("\S{40}"), found => found.text + "\u{200b}")
}
#let note(words) = text(8.2pt, fill: soft, words)
#let paragraphs(part) = { heading(part.title); part.texts.map(par).join() }
#let masthead(right) = grid(
  columns: (1fr, auto), align: horizon, column-gutter: 5mm, inset: (bottom: 3mm),
  text(10.5pt, weight: "bold", fill: accent, breakable(d.scheme)), right,
  grid.hline(stroke: 2pt + accent),
)
#let figures(rows, bold) = grid(
  columns: (1fr, auto), align: (start, end), inset: (y: 1.9mm), stroke: (bottom: hairline),
  ..rows.enumerate().map(((place, row)) => if place in bold { row.map(strong) } else { row }).flatten(),
)

#masthead(if d.logo != "" { image(d.logo, height: 11mm, alt: d.scheme) })
#block(above: 9mm, below: 4mm, text(21pt, weight: "bold", fill: accent, d.title))
#text(fill: soft, d.period)

#block(above: 7mm, below: 3mm, text(11pt, weight: "bold", dir: ltr, breakable(d.name)))
#text(fill: soft, d.details.map(pair => breakable(pair.join(" ")).trim()).join("  ·  "))

// Labels, figures and remarks each have a row, so that the figures stay level.
#let longest-figure = if d.tiles.len() > 2 { 17 } else { 24 }
#let tile-row(part, style) = d.tiles.enumerate().map(((place, tile)) => {
  text(fill: if place == 0 { white } else { rgb("#1d2a33") }, style(tile.at(part)))
})
#block(above: 7mm, grid(
  columns: (1fr,) * d.tiles.len(), column-gutter: 3mm,
  inset: (_, y) => (x: 4mm, top: if y == 0 { 4mm } else { 3mm }, bottom: if y == 2 { 4mm } else { 0mm }),
  fill: (x, _) => if x == 0 { accent } else { rgb("#f2f6f8") },
  ..tile-row(0, words => text(8.4pt, words)),
  ..tile-row(1, figure => text(if figure.len() > longest-figure { 11pt } else { 15pt }, weight: "bold", figure)),
  ..tile-row(2, words => text(8.4pt, words)),
))

#if d.settled != none { paragraphs(d.settled) }

#if d.outlook != none {
  heading(d.outlook.title)
  par(d.outlook.lead)
  block(above: 5mm, below: 5mm, grid(
    columns: (1fr, 1fr), gutter: 8mm,
    ..d.outlook.cases.map(((label, bars)) => grid(
      columns: (auto, 1fr, auto), align: (start + horizon, start + horizon, end + horizon), gutter: 2.4mm,
      grid.cell(colspan: 3, strong(label)),
      ..bars.enumerate().map(((place, (outcome, figure, share))) => {
        let weight = if place == 1 { "bold" } else { "regular" }
        let fill = if place == 1 { accent } else { accent.lighten(62%) }
        (text(weight: weight, outcome), rect(width: share * 1%, height: 3.8mm, fill: fill), text(weight: weight, figure))
      }).flatten(),
    )),
  ))
  par(note(d.outlook.note))
}

#if d.facts.len() > 0 {
  figures(d.facts.map(((label, figure)) => (label, strong(figure))), ())
  d.fact_notes.map(words => par(note(words))).join()
}

#if d.warning != none {
  block(above: 6mm, width: 100%, inset: 3.5mm, fill: rgb("#fdf5ec"), stroke: (left: 3pt + rgb("#d9822b")), {
    strong(d.warning.at(0))
    linebreak()
    d.warning.at(1)
  })
}

#paragraphs(d.why)

// A leaver's statement fits one page. The others' second page says whose it is.
#if d.warning != none {
  pagebreak()
  masthead(box(width: 70mm, align(end, note(breakable(d.details.at(0).join(" ")) + "\n" + d.period))))
}

#heading(d.account.title)
#figures(d.account.rows, (0, ..d.account.totals, d.account.rows.len() - 1))
#for words in d.account.notes { par(note(words)) }

#for part in d.tables {
  heading(part.title)
  par(note(part.note))
  set text(8pt)
  grid(
    columns: (1fr,) * 5, column-gutter: 5mm,
    ..part.rows.chunks(calc.ceil(part.rows.len() / 5)).map(rows => grid(
      columns: (auto, 1fr), align: (start, end), ..range(2).map(cell => rows.map(row => row.at(cell)).join("\n")),
    )),
  )
}

#for pair in d.blocks.chunks(2) {
  block(above: 8mm, grid(columns: (1fr, 1fr), gutter: 8mm, ..pair.map(paragraphs)))
}
