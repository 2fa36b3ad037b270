package dsl

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"github.com/zclconf/go-cty/cty"

	"github.com/gyrus/gyrus/engine"
	"github.com/gyrus/gyrus/engine/usertext"
)

// In expressions a node is an object: its ports by name, and itself under an
// attribute that is no identifier.
const sourceAttribute = "(node)"

var sourceType = cty.Capsule("node", reflect.TypeFor[engine.Source]())

func nodeValue(node *engine.Node) cty.Value {
	source := func(port int) map[string]cty.Value {
		return map[string]cty.Value{sourceAttribute: cty.CapsuleVal(sourceType, &engine.Source{Node: node, Port: port})}
	}
	attributes := source(0)
	for i, port := range node.Kind.Ports {
		if port.Name != "" {
			attributes[port.Name] = cty.ObjectVal(source(i))
		}
	}
	return cty.ObjectVal(attributes)
}

func sourceOf(value cty.Value) (engine.Source, bool) {
	if value.IsNull() || !value.IsKnown() || !value.Type().IsObjectType() || !value.Type().HasAttribute(sourceAttribute) {
		return engine.Source{}, false
	}
	capsule := value.GetAttr(sourceAttribute)
	if capsule.Type() != sourceType {
		return engine.Source{}, false
	}
	return *capsule.EncapsulatedValue().(*engine.Source), true
}

// plain converts a value to the types of an engine.Body.
func plain(value cty.Value) (any, error) {
	if source, isNode := sourceOf(value); isNode {
		return nil, fmt.Errorf("%s is a node, and a value is needed", source)
	}
	switch t := value.Type(); {
	case !value.IsKnown() || t.IsCapsuleType():
		return nil, errors.New("it has no value")
	case value.IsNull():
		return nil, nil
	case t == cty.String:
		return value.AsString(), nil
	case t == cty.Bool:
		return value.True(), nil
	case t == cty.Number:
		number, _ := value.AsBigFloat().Float64()
		return number, nil
	}
	list, entries := []any{}, map[string]any{}
	isMap := value.Type().IsObjectType() || value.Type().IsMapType()
	for key, element := range value.Elements() {
		item, err := plain(element)
		if err != nil {
			return nil, err
		}
		if isMap {
			entries[key.AsString()] = item
		} else {
			list = append(list, item)
		}
	}
	if isMap {
		return entries, nil
	}
	return list, nil
}

// show words a value for a message.
func show(value cty.Value) string {
	if source, isNode := sourceOf(value); isNode {
		return source.String()
	}
	plainValue, err := plain(value)
	text, jsonErr := json.Marshal(plainValue)
	if err != nil || jsonErr != nil || len(text) > 80 {
		return "this " + value.Type().FriendlyName()
	}
	return string(text)
}

// labelOf names a swept value in tables and file names, or gives "".
func labelOf(value cty.Value) string {
	plainValue, err := plain(value)
	if err != nil {
		return ""
	}
	switch v := plainValue.(type) {
	case nil:
		return "none"
	case float64:
		return strconv.FormatFloat(v, 'f', -1, 64)
	case map[string]any:
		return ""
	case []any:
		labels := make([]string, len(v))
		for i, item := range value.AsValueSlice() {
			labels[i] = labelOf(item)
		}
		return strings.Join(labels, "-")
	}
	label, _ := usertext.HideSecrets(fmt.Sprint(plainValue)) // it goes into tables and the names of files
	return label
}
