package engine

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

var pathType = reflect.TypeFor[Path]()

// Body holds the arguments of a node or block as plain values: nil, bool,
// float64, string, []any and map[string]any. Nil means left out.
type Body struct {
	Type   string // of a nested block
	Args   map[string]any
	Blocks []Body
}

// Unknown stands in a Body for a value that cannot be had yet.
type Unknown struct{}

// ArgDecoder is implemented by pointers to argument types with a syntax of
// their own. Such a type enters the key as JSON.
type ArgDecoder interface {
	// DecodeArg takes a plain value, as in Body.
	DecodeArg(value any) error
	// ArgType describes the accepted values.
	ArgType() string
}

// DecodeValue converts a plain value as an argument of type T would be. It
// serves ArgDecoders.
func DecodeValue[T any](value any) (T, error) {
	var decoded T
	err := (&Arg{}).decode(reflect.ValueOf(&decoded).Elem(), value, "")
	return decoded, err
}

// decoding turns a Body into a kind's struct, collecting all its mistakes.
type decoding struct {
	dir     string // for relative paths
	errs    []error
	partial bool // some value was Unknown
}

func (d *decoding) body(s *Schema, body Body, prefix string) reflect.Value {
	args := reflect.New(s.goType)
	before := len(d.errs)
	for _, arg := range s.Args {
		value := body.Args[arg.Name]
		if value == nil && arg.plainDefault.IsValid() {
			args.Elem().FieldByIndex(arg.index).Set(arg.plainDefault)
			continue
		} else if value == nil {
			value = arg.defaultValue
		}
		switch {
		case arg.IsInput():
		case value == Unknown{}:
			d.partial = true
		case value == nil && arg.Required:
			d.errs = append(d.errs, BadArg(prefix+arg.Name, "%s has no value", arg.Name).Fix("Set it (%s). %s", arg.Type(), arg.Doc))
		case value != nil:
			if err := arg.decode(args.Elem().FieldByIndex(arg.index), value, d.dir); err != nil {
				d.errs = append(d.errs, badValue(prefix, arg, err))
			}
		}
	}
	for _, block := range s.Blocks {
		d.blocks(s, block, body.Blocks, args.Elem().FieldByIndex(block.index), prefix)
	}
	if checker, ok := args.Interface().(Checker); ok && prefix != "" && !d.partial && len(d.errs) == before {
		d.errs = append(d.errs, flatten(Within(strings.TrimSuffix(prefix, "."), checker.Check()))...)
	}
	return args
}

func badValue(prefix string, arg *Arg, err error) *Error {
	bad := BadArg(prefix+arg.Name, "%s: %v", arg.Name, err).Fix("It takes: %s. %s", arg.Type(), arg.Doc)
	if inner, ok := errors.AsType[*Error](err); ok && inner.Remedy != "" {
		bad.Remedy = inner.Remedy
	}
	return bad
}

func (d *decoding) blocks(s *Schema, block *Block, bodies []Body, field reflect.Value, prefix string) {
	count := 0
	for _, body := range bodies {
		place, schema := s.Block(body.Type)
		if place != block {
			continue
		}
		path := prefix + block.Name + "[" + strconv.Itoa(count) + "]"
		if count++; count > 1 && !block.Repeated {
			d.errs = append(d.errs, BadArg(path, "only one %s block is allowed here", block.Name).Fix("Remove this one or the one above."))
			continue
		}
		value := d.body(schema, body, path+".")
		switch {
		case block.Repeated && field.Type().Elem().Kind() == reflect.Struct:
			field.Set(reflect.Append(field, value.Elem()))
		case block.Repeated:
			field.Set(reflect.Append(field, value))
		case field.Kind() == reflect.Struct:
			field.Set(value.Elem())
		default:
			field.Set(value)
		}
	}
	if count == 0 && block.Required {
		var names []string
		for _, option := range block.Options {
			names = append(names, option.Name+" { }")
		}
		d.errs = append(d.errs, BadArg(strings.TrimSuffix(prefix, "."), "the %s block is missing", block.Name).Fix("Add one of: %s.", strings.Join(names, ", ")))
	} else if count == 0 && field.Kind() == reflect.Struct {
		field.Set(d.body(block.Options[0].Schema, Body{}, prefix+block.Name+"[0].").Elem())
	}
}

func (a *Arg) decode(into reflect.Value, value any, dir string) error {
	if custom, ok := into.Addr().Interface().(ArgDecoder); ok {
		return custom.DecodeArg(value)
	}
	wrong := func() error {
		return fmt.Errorf("expected %s, not %s", describeType(into.Type()), describeValue(value))
	}
	switch into.Kind() {
	case reflect.Pointer:
		if value == nil {
			return nil // an item of a list that may be left open
		}
		into.Set(reflect.New(into.Type().Elem()))
		return a.decode(into.Elem(), value, dir)
	case reflect.Slice, reflect.Array:
		list, ok := value.([]any)
		if !ok {
			list = []any{value} // one value is a list of one
		}
		if into.Kind() == reflect.Slice {
			into.Set(reflect.MakeSlice(into.Type(), len(list), len(list)))
		} else if len(list) != into.Len() {
			return wrong()
		}
		for i, item := range list {
			if err := a.decode(into.Index(i), item, dir); err != nil {
				return err
			}
		}
	case reflect.Map:
		entries, ok := value.(map[string]any)
		if !ok {
			return wrong()
		}
		into.Set(reflect.MakeMap(into.Type()))
		for _, key := range slices.Sorted(maps.Keys(entries)) {
			item := reflect.New(into.Type().Elem()).Elem()
			if err := a.decode(item, entries[key], dir); err != nil {
				return fmt.Errorf("%s: %w", key, err)
			}
			into.SetMapIndex(reflect.ValueOf(key), item)
		}
	default:
		text, ok := scalarText(value)
		if !ok {
			return wrong()
		}
		if err := a.decodeScalar(into, text, dir); errors.Is(err, strconv.ErrSyntax) {
			return wrong()
		} else if err != nil {
			return err
		}
	}
	return nil
}

// decodeScalar goes through text, since HCL converts freely between text and
// numbers and the values of a path's dimensions are text.
func (a *Arg) decodeScalar(into reflect.Value, text, dir string) error {
	switch into.Kind() {
	case reflect.Bool:
		if text != "true" && text != "false" {
			return strconv.ErrSyntax
		}
		into.SetBool(text == "true")
	case reflect.Int, reflect.Float64:
		number, err := strconv.ParseFloat(text, 64)
		if err != nil || math.IsNaN(number) || math.IsInf(number, 0) || into.CanInt() && (number != math.Trunc(number) || math.Abs(number) > 1<<53) {
			return strconv.ErrSyntax
		}
		for _, b := range a.bounds {
			if !b.holds(number, b.limit) {
				return fmt.Errorf("%g is not %s %g", number, b.phrase, b.limit)
			}
		}
		if into.CanInt() {
			into.SetInt(int64(number))
		} else {
			into.SetFloat(number)
		}
	default:
		if len(a.Choices) > 0 {
			i := slices.IndexFunc(a.Choices, func(choice string) bool { return strings.EqualFold(choice, text) })
			if i < 0 {
				return Errorf("%q is not a choice", text).Fix("%s", suggestChoice(text, a.Choices))
			}
			text = a.Choices[i]
		}
		if into.Type() == pathType && text != "" && !filepath.IsAbs(text) && !strings.Contains(text, "://") {
			text = filepath.Join(dir, text)
		}
		into.SetString(text)
	}
	return nil
}

func scalarText(value any) (string, bool) {
	switch v := value.(type) {
	case string:
		return v, true
	case bool:
		return strconv.FormatBool(v), true
	case float64:
		return strconv.FormatFloat(v, 'f', -1, 64), true
	}
	return "", false
}

func describeValue(value any) string {
	switch v := value.(type) {
	case nil:
		return "null"
	case string:
		return strconv.Quote(v)
	case []any:
		return fmt.Sprintf("a list of %d", len(v))
	case map[string]any:
		return "a map"
	}
	return fmt.Sprint(value)
}
