// Package picture reads, scales and draws square images. Pixels are red, green
// and blue from 0 to 1, row by row.
package picture

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/jpeg"
	"image/png"
	"math"

	"golang.org/x/image/draw"
)

// lanczos has three lobes, like Pillow's.
var lanczos = &draw.Kernel{Support: 3, At: func(t float64) float64 {
	if t == 0 {
		return 1
	}
	return 3 * math.Sin(math.Pi*t) * math.Sin(math.Pi*t/3) / (math.Pi * math.Pi * t * t)
}}

// SizeError is an image with more pixels than allowed.
type SizeError struct{ Width, Height int }

func (e *SizeError) Error() string { return fmt.Sprintf("it has %d x %d pixels", e.Width, e.Height) }

// Decode reads a JPEG or PNG file into the size x size pixels of dst. It turns
// the image upright, keeps the central square, and lays it on white.
func Decode(dst []float32, size int, file []byte, mostPixels float64) error {
	configure, decode := jpeg.DecodeConfig, jpeg.Decode
	if bytes.HasPrefix(file, []byte("\x89PNG")) {
		configure, decode = png.DecodeConfig, png.Decode
	} else if !bytes.HasPrefix(file, []byte("\xff\xd8")) {
		return errors.New("it is neither JPEG nor PNG")
	}
	config, err := configure(bytes.NewReader(file))
	if err != nil {
		return err
	}
	if config.Width < 1 || config.Height < 1 || float64(config.Width)*float64(config.Height) > mostPixels {
		return &SizeError{config.Width, config.Height}
	}
	whole, err := decode(bytes.NewReader(file))
	if err != nil {
		return err
	}
	turn := orientationOf(file)
	part := turn.centre(whole.Bounds())
	if solid, ok := whole.(interface{ Opaque() bool }); !ok || !solid.Opaque() {
		ground := image.NewRGBA64(part)
		draw.Draw(ground, part, image.White, image.Point{}, draw.Src)
		draw.Draw(ground, part, whole, part.Min, draw.Over)
		whole = ground
	}
	scale(dst, size, whole, part, turn)
	return nil
}

func scale(dst []float32, size int, source image.Image, part image.Rectangle, turn orientation) {
	scaled := image.NewRGBA64(image.Rect(0, 0, size, size))
	lanczos.Scale(scaled, scaled.Rect, source, part, draw.Src, nil)
	for at := range size * size {
		pixel := scaled.RGBA64At(turn.stored(at%size, at/size, size))
		dst[3*at], dst[3*at+1], dst[3*at+2] = float32(pixel.R)/0xffff, float32(pixel.G)/0xffff, float32(pixel.B)/0xffff
	}
}

// Resize scales pixels of a width to size x size.
func Resize(dst []float32, size int, pixels []float32, width int) {
	if size == width && len(pixels) == len(dst) {
		copy(dst, pixels)
		return
	}
	source := image.NewRGBA64(image.Rect(0, 0, width, len(pixels)/3/width))
	paint(source, pixels, width)
	scale(dst, size, source, source.Rect, orientation{})
}

// paint copies pixels of a width into an image.
func paint(dst draw.RGBA64Image, pixels []float32, width int) {
	level := func(value float32) uint16 { return uint16(max(0, min(1, value))*0xffff + 0.5) }
	for at := range len(pixels) / 3 {
		dst.SetRGBA64(at%width, at/width, color.RGBA64{level(pixels[3*at]), level(pixels[3*at+1]), level(pixels[3*at+2]), 0xffff})
	}
}

// PNG encodes pixels of a width, with 8 bits a colour.
func PNG(pixels []float32, width int) []byte {
	painted := image.NewRGBA(image.Rect(0, 0, width, len(pixels)/3/width))
	paint(painted, pixels, width)
	var file bytes.Buffer
	_ = png.Encode(&file, painted) // it fails only on an empty image or a failing writer
	return file.Bytes()
}
