// The logo by itself, from which reports/rendering/pdf takes it, with the colour profile.
#set document(date: datetime(year: 2000, month: 1, day: 1))
#let logo = sys.inputs.logo
#set page(width: auto, height: auto, margin: 0pt, fill: none)
#if logo != "" { image(logo, height: 11mm) } else { box(width: 11mm, height: 11mm) }
