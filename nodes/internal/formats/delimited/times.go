package delimited

import (
	"math"
	"regexp"
	"strconv"
	"time"
)

var (
	dateAndTime = regexp.MustCompile(`^(\d{4})[-/](\d\d)[-/](\d\d)(?:[ T](\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?(?:Z|([+-]\d\d):?(\d\d))?)?$`)
	timeOfDay   = regexp.MustCompile(`^(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)$`)
)

// IsDate reports whether a cell is a date, year first, perhaps with a time.
func IsDate(cell string) bool { return dateAndTime.MatchString(cell) }

// IsClock reports whether a cell is a date or a time of day.
func IsClock(cell string) bool { return IsDate(cell) || timeOfDay.MatchString(cell) }

func sexagesimal(hours, minutes, seconds string) float64 {
	h, _ := Number(hours) // what is left out is 0
	m, _ := Number(minutes)
	s, _ := Number(seconds)
	return 3600*h + 60*m + s
}

// clockSeconds gives the seconds since 1970, or since midnight.
func clockSeconds(cell string) (seconds float64, ok bool) {
	if parts := timeOfDay.FindStringSubmatch(cell); parts != nil {
		return sexagesimal(parts[1], parts[2], parts[3]), true
	}
	parts := dateAndTime.FindStringSubmatch(cell)
	if parts == nil {
		return 0, false
	}
	day, err := time.Parse("20060102", parts[1]+parts[2]+parts[3])
	seconds = float64(day.Unix()) + sexagesimal(parts[4], parts[5], parts[6])
	if hours, zoneErr := strconv.ParseFloat(parts[7], 64); zoneErr == nil {
		seconds -= math.Copysign(sexagesimal(parts[7][1:], parts[8], ""), hours)
	}
	return seconds, err == nil
}

// Times reads a column of numbers, or of dates or times of day as seconds.
func (t *Table) Times(column int) ([]float64, error) {
	if len(t.Rows) == 0 || !IsClock(t.Rows[0].Cells[column]) {
		return t.Numbers(column)
	}
	const day = 24 * 3600
	times, days, dated := make([]float64, len(t.Rows)), 0.0, IsDate(t.Rows[0].Cells[column])
	for i, row := range t.Rows {
		seconds, ok := clockSeconds(row.Cells[column])
		if !ok && !IsMissing(row.Cells[column]) {
			return nil, &CellError{row.Line, t.Name(column), row.Cells[column]}
		} else if !ok {
			seconds = math.NaN()
		} else if !dated && i > 0 && times[i-1]-(seconds+days) > day/2 { // midnight
			days += day
		}
		times[i] = seconds + days
	}
	return times, nil
}
