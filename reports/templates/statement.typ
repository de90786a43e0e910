// All text arrives as JSON strings, which typst never reads as markup.
#let d = json(bytes(sys.inputs.page))
#let accent = rgb(d.colour)
#let soft = rgb("#55626d")
#let hairline = 0.5pt + rgb("#dde3e7")

#set document(title: d.title, date: datetime(year: d.date.at(0), month: d.date.at(1), day: d.date.at(2)))
#set page(
  paper: d.paper,
  margin: (x: 20mm, top: 16mm, bottom: 18mm),
)
#set text(font: "DejaVu Sans", size: 8.8pt, fill: rgb("#1d2a33"), lang: d.language, hyphenate: false)
#set par(leading: 0.62em, spacing: 0.9em)
#show heading: it => block(above: 1.7em, below: 0.8em, sticky: true, text(11pt, fill: accent, it.body))
// A long name or ID without spaces must still be able to break.
#let breakable(words) = words.replace(regex("\S{40}"), found => found.text + "\u{200b}")
#let note(words) = text(7.8pt, fill: soft, words)
#let paragraphs(part) = block(breakable: false, { heading(part.title); part.texts.map(par).join() })

#grid(
  columns: (1fr, auto), align: horizon, gutter: 5mm,
  text(10pt, weight: "bold", fill: accent, breakable(d.scheme)),
  if d.logo != "" { image(d.logo, height: 11mm, alt: d.scheme) },
)
#line(length: 100%, stroke: 2pt + accent)
#block(above: 6mm, below: 3.5mm, text(19pt, weight: "bold", fill: accent, d.title))
#text(fill: soft, d.period)

#block(above: 5mm, below: 2.5mm, text(10.5pt, weight: "bold", dir: ltr, breakable(d.name)))
#text(fill: soft, d.details.map(pair => breakable(pair.join(" ")).trim()).join("  ·  "))

#block(above: 5mm, grid(
  columns: (1fr,) * d.tiles.len(), gutter: 3mm, inset: 3.5mm,
  fill: (x, _) => if x == 0 { accent } else { rgb("#f2f6f8") },
  ..d.tiles.enumerate().map(((place, (label, figure, remark))) => {
    set text(fill: white) if place == 0
    stack(spacing: 2.6mm, text(8pt, label), text(if figure.len() > 17 { 11pt } else { 15pt }, weight: "bold", figure), text(8pt, remark))
  }),
))

#if d.outlook != none {
  heading(d.outlook.title)
  par(d.outlook.lead)
  grid(
    columns: (1fr, 1fr), gutter: 8mm,
    ..d.outlook.cases.map(((label, bars)) => {
      block(below: 2.5mm, strong(label))
      grid(
        columns: (auto, 1fr, auto), align: (start + horizon, start + horizon, end + horizon), gutter: 2mm,
        ..bars.enumerate().map(((place, (outcome, figure, share))) => {
          let weight = if place == 1 { "bold" } else { "regular" }
          let fill = if place == 1 { accent } else { accent.lighten(62%) }
          (text(weight: weight, outcome), rect(width: share * 1%, height: 3.4mm, radius: 0.7mm, fill: fill), text(weight: weight, figure))
        }).flatten(),
      )
    }),
  )
  par(note(d.outlook.note))
}

#let figures(rows, bold) = table(
  columns: (1fr, auto), align: (start, end), inset: (x: 0pt, y: 1.7mm), stroke: (_, y) => (bottom: hairline),
  ..rows.enumerate().map(((place, row)) => if place in bold { row.map(strong) } else { row }).flatten(),
)

#if d.facts.len() > 0 {
  figures(d.facts.map(((label, figure)) => (label, strong(figure))), ())
  d.fact_notes.map(words => par(note(words))).join()
}

#if d.warning != none {
  block(above: 5mm, width: 100%, inset: 3mm, breakable: false, fill: rgb("#fdf5ec"), stroke: (left: 3pt + rgb("#d9822b")), {
    block(below: 2mm, strong(d.warning.at(0)))
    d.warning.at(1)
  })
}

#paragraphs(d.why)
#block(breakable: false, above: 1.7em, {
  heading(d.account.title)
  figures(d.account.rows, (0, d.account.rows.len() - 1))
})

#for part in d.tables {
  block(breakable: false, above: 1.7em, {
    heading(part.title)
    par(note(part.note))
    grid(
      columns: (1fr,) * 4, column-gutter: 7mm,
      ..part.rows.chunks(calc.ceil(part.rows.len() / 4)).map(rows => figures(rows, ())),
    )
  })
}

#for pair in d.blocks.chunks(2) {
  block(above: 2em, breakable: false, grid(columns: (1fr, 1fr), gutter: 8mm, ..pair.map(paragraphs)))
}
