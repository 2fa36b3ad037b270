package chart

// Row is a Panel of several others, side by side and each as wide as it needs.
type Row []Cell

func (c Cell) width() float64 {
	width, _ := c.Panel.Size()
	return max(width, 1.1*TextWidth(c.Title))
}

// Size implements Panel.
func (r Row) Size() (width, height float64) {
	for _, cell := range r {
		_, own := cell.Panel.Size()
		if width, height = width+cell.width(), max(height, own); cell.Ramp != nil {
			width += rampWidth
		}
	}
	return width, height + titleHeight
}

// Draw implements Panel.
func (r Row) Draw(c *Canvas, room Box) {
	room = room.Inset(titleHeight, 0, 0, 0)
	for _, cell := range r {
		room.W = cell.width()
		cell.draw(c, room)
		if room.X += room.W; cell.Ramp != nil {
			room.X += rampWidth
		}
	}
}

// Lines is a Panel of text.
type Lines []string

// Size implements Panel.
func (l Lines) Size() (width, height float64) {
	return TextWidth(l...), float64(len(l)) * legendRow
}

// Draw implements Panel.
func (l Lines) Draw(c *Canvas, room Box) {
	for i, line := range l {
		c.Text(Point{room.X, room.Y + (float64(i)+0.5)*legendRow}, line, Font{Anchor: "start"})
	}
}
