"""Writes golden.json: small files of each kind, and what Pillow makes of them."""
import base64
import io
import json
from typing import Any

import numpy as np
from PIL import Image, ImageOps

y, x = np.mgrid[:24, :37]
colors = np.stack([40 + 5 * x, 30 + 8 * y, 128 + 90 * np.sin(x / 7 + y / 5), 255 - 4 * x], -1).astype(np.uint8)
clear = Image.fromarray(colors)
solid = Image.fromarray(colors[..., :3])


def case(image: Image.Image, kind: str, orientation: int = 0, **options: Any) -> dict[str, Any]:
    file = io.BytesIO()
    if orientation:
        options["exif"] = Image.Exif()
        options["exif"][0x112] = orientation
    image.save(file, kind, **options)
    shown = ImageOps.exif_transpose(Image.open(file))
    if shown.mode.startswith("I"):
        shown = Image.fromarray((np.asarray(shown) // 257).astype(np.uint8))
    shown = Image.alpha_composite(Image.new("RGBA", shown.size, "white"), shown.convert("RGBA")).convert("RGB")
    side = min(shown.size)
    left, top = (shown.width - side) // 2, (shown.height - side) // 2
    # In floats, since with 8 bits Pillow clips the overshoot between the two axes.
    planes = shown.crop((left, top, left + side, top + side)).split()
    small = np.stack([np.asarray(plane.convert("F").resize((6, 6), Image.LANCZOS)) for plane in planes], -1)
    return {"file": base64.b64encode(file.getvalue()).decode(), "pixels": small.clip(0, 255).astype(float).round(1).flatten().tolist()}


cases = {
    "grey JPEG": case(solid.convert("L"), "JPEG"), "CMYK JPEG": case(solid.convert("CMYK"), "JPEG"),
    "progressive JPEG": case(solid, "JPEG", progressive=True, subsampling=0),
    "PNG": case(solid, "PNG"), "alpha PNG": case(clear, "PNG"), "grey alpha PNG": case(clear.convert("LA"), "PNG"),
    "palette PNG": case(solid.quantize(16), "PNG", transparency=3), "turned PNG": case(solid, "PNG", 6),
    "16-bit PNG": case(Image.fromarray(colors[..., 0].astype(np.uint16) * 257), "PNG"),
    **{f"JPEG in orientation {turn}": case(solid, "JPEG", turn, subsampling=0) for turn in range(1, 9)},
}
with open("golden.json", "w") as out:
    json.dump(cases, out, separators=(",", ":"))
