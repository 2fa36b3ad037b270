# The paper's sizes and settings. Add --var data=DIR and --var resnet=FILE.

seeds      = 10
image_size = 64

classifier = {
  filters       = 16, hidden = 512, features = 2048, dropout = 0.5,
  learning_rate = 0.0005, batch = 128, epochs = 10000, patience = 30,
}

gan_recipe = "paper"
gan        = { filters = 64, hidden = 1024, dropout = 0.5, learning_rate = 0.0001, epochs = 1000 }

# These size the simulation and the drift control. For continuous recordings, set classes to your 40 labels.

classes = [
  for pair in setproduct(
    ["red", "green", "blue", "yellow", "white"],
    ["circle", "square", "triangle", "cross", "ring", "diamond", "stripes", "crescent"],
  ) : join("_", pair)
]

channels = concat(
  ["Fp1", "Fp2", "O1", "O2"],
  [
    for pair in setproduct(["F", "FFC", "FC", "FCC", "C", "CCP", "CP", "CPP", "P"], ["z", "1", "2", "3", "4", "5", "6", "1h", "2h", "3h", "4h", "5h", "6h"]) :
    join("", pair)
  ],
  ["F7", "F8", "T7", "T8", "P7", "P8", "Oz"],
)
