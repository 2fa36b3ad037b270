package picture

import (
	"bytes"
	"encoding/binary"
	"image"
)

// orientation says how an image was stored: its axes swapped, and then each
// stored axis perhaps reversed.
type orientation struct{ swap, flipX, flipY bool }

// stored finds the pixel of a square that is shown at x, y.
func (o orientation) stored(x, y, size int) (int, int) {
	if o.swap {
		x, y = y, x
	}
	if o.flipX {
		x = size - 1 - x
	}
	if o.flipY {
		y = size - 1 - y
	}
	return x, y
}

// centre is the central square. An odd margin is wider on the right or below,
// as the image is shown.
func (o orientation) centre(bounds image.Rectangle) image.Rectangle {
	side := min(bounds.Dx(), bounds.Dy())
	margin := func(length int, flipped bool) int {
		if flipped {
			length++
		}
		return (length - side) / 2
	}
	return image.Rect(0, 0, side, side).Add(bounds.Min).Add(image.Pt(margin(bounds.Dx(), o.flipX), margin(bounds.Dy(), o.flipY)))
}

// orientationOf takes a missing or damaged EXIF tag to mean upright, as viewers do.
func orientationOf(file []byte) orientation {
	const orientationTag, entrySize = 0x112, 12
	tiff := exifOf(file)
	if len(tiff) < 8 {
		return orientation{}
	}
	var order binary.ByteOrder = binary.BigEndian
	if tiff[0] == 'I' {
		order = binary.LittleEndian
	}
	directory := tiff[min(uint32(len(tiff)-2), order.Uint32(tiff[4:])):]
	for count, entries := order.Uint16(directory), directory[2:]; count > 0 && len(entries) >= entrySize; count, entries = count-1, entries[entrySize:] {
		if order.Uint16(entries) == orientationTag {
			return map[uint16]orientation{
				2: {false, true, false}, 3: {false, true, true}, 4: {false, false, true},
				5: {true, false, false}, 6: {true, false, true}, 7: {true, true, true}, 8: {true, true, false},
			}[order.Uint16(entries[8:])]
		}
	}
	return orientation{}
}

// exifOf finds the eXIf chunk of a PNG file, or the Exif segment of a JPEG.
func exifOf(file []byte) []byte {
	if file[0] != 0xff {
		for rest := file[8:]; len(rest) >= 12 && int64(binary.BigEndian.Uint32(rest)) <= int64(len(rest)-12); rest = rest[12+binary.BigEndian.Uint32(rest):] {
			if string(rest[4:8]) == "eXIf" {
				return rest[8:][:binary.BigEndian.Uint32(rest)]
			}
		}
		return nil
	}
	const application1, startOfScan = 0xe1, 0xda
	for rest := file[2:]; len(rest) >= 4 && rest[0] == 0xff && rest[1] != startOfScan; {
		if rest[1] == 0xff { // padding
			rest = rest[1:]
			continue
		}
		end := min(len(rest), max(4, 2+int(binary.BigEndian.Uint16(rest[2:]))))
		if tiff, isExif := bytes.CutPrefix(rest[4:end], []byte("Exif\x00\x00")); isExif && rest[1] == application1 {
			return tiff
		}
		rest = rest[end:]
	}
	return nil
}
