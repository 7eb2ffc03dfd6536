package csvfile

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// spellings matches a number by its decimal mark. Its thousands may be set off by the other mark, by spaces or by
// apostrophes. Its exponent may have Fortran's D.
var spellings = map[rune]*regexp.Regexp{'.': spelling(`\.`, `,`), ',': spelling(`,`, `\.`)}

func spelling(mark, other string) *regexp.Regexp {
	whole := `(\d+|[1-9]\d{0,2}([` + other + `'’ \x{a0}\x{202f}\x{2009}]\d{3})+)`
	return regexp.MustCompile(`^[-+−]?(` + whole + `(` + mark + `\d*)?|` + mark + `\d+)([eEdD][-+−]?\d+)?$`)
}

// absent lists how programs and people say that there is no value, in lower case.
var absent = []string{"", "na", "n/a", "#n/a", "nan", "-nan", "null", "none", "-", "–", "—"}

func missing(field string) bool {
	return len(field) < 5 && slices.Contains(absent, strings.ToLower(field))
}

// number returns the value of a field that has the given decimal mark. A percentage is divided by 100.
func number(field string, mark rune) (value float64, ok bool) {
	if digits, ok := strings.CutSuffix(field, "%"); ok {
		value, ok = number(strings.TrimSpace(digits), mark)
		return value / 100, ok
	}
	if !strings.ContainsAny(field, "xX_") && (mark == '.' || !strings.Contains(field, ".")) {
		if value, err := strconv.ParseFloat(field, 64); err == nil {
			return value, !math.IsNaN(value)
		}
	}
	if !spellings[mark].MatchString(field) {
		return 0, false
	}
	value, err := strconv.ParseFloat(strings.Map(func(r rune) rune {
		switch {
		case r == mark:
			return '.'
		case r == '−':
			return '-'
		case strings.ContainsRune("eEdD", r):
			return 'e'
		case strings.ContainsRune("0123456789+-", r):
			return r
		}
		return -1
	}, field), 64)
	return value, err == nil
}

func isNumber(field string) bool {
	_, ok := number(field, '.')
	if !ok {
		_, ok = number(field, ',')
	}
	return ok
}

// decimalMark returns the mark that the fields prove, or 0. A field such as 1,234 proves neither.
func decimalMark(fields []string) rune {
	for _, f := range fields {
		if !strings.ContainsAny(f, ".,") {
			continue
		}
		_, point := number(f, '.')
		if _, comma := number(f, ','); point && !comma {
			return '.'
		} else if comma && !point {
			return ','
		}
	}
	return 0
}
