package fif

// Kinds of blocks.
const (
	blockMeasurement   = 100
	BlockInfo          = 101
	blockRaw           = 102
	blockProcessed     = 103
	blockEvoked        = 104
	blockAspect        = 105
	blockPoints        = 107
	blockHeadFit       = 109
	blockContinuous    = 112
	blockChannel       = 113
	blockReference     = 118
	blockShieldedRaw   = 119
	blockShieldedMean  = 120
	blockOldEpochs     = 122
	blockProjectors    = 313
	blockProjector     = 314
	blockBadChannels   = 359
	blockEvents        = 361
	blockEpochs        = 373
	blockAnnotations   = 3810
	blockTrialMetadata = 3811
)

// Kinds of tags.
const (
	tagFileID          = 100
	tagDirectory       = 101
	tagBlockID         = 103
	tagBlockStart      = 104
	tagBlockEnd        = 105
	tagFreeList        = 106
	tagNothing         = 108
	tagReferenceRole   = 115
	tagReferenceNumber = 117
	tagReferenceName   = 118
	tagChannelCount    = 200
	tagRate            = 201
	tagChannel         = 203
	tagDate            = 204
	tagComment         = 206
	tagAveraged        = 207
	tagFirstSample     = 208
	tagLastSample      = 209
	tagAspectKind      = 210
	tagPoint           = 213
	TagTransform       = 222
	tagFirstTime       = 229
	tagName            = 233
	tagLongName        = 258
	tagBuffer          = 300
	tagSkipBuffers     = 301
	tagEpoch           = 302
	tagSkipSamples     = 303
	tagProjectorKind   = 3411
	tagVectorCount     = 3414
	tagVectors         = 3415
	tagVectorNames     = 3417
	tagNames           = 3507
	tagApplied         = 3560
	tagEvents          = 3561
	tagRawRate         = 3803
	tagOnsets          = 3568
	tagEnds            = 3569
)

// Types of values.
const (
	typeInt       = 3
	typeFloat     = 4
	typeDouble    = 5
	typeText      = 10
	typeOldPack   = 23
	typeChannel   = 30
	typeID        = 31
	typePoint     = 33
	typeTransform = 35
	typeMatrix    = 0x40000000
)

// Coordinate frames.
const (
	FrameDevice = 1
	FrameHead   = 4
	FrameMRI    = 5
)

const (
	rolePreviousFile = 1
	roleNextFile     = 2
	aspectAverage    = 100
	projectorField   = 1
	projectorAverage = 10
)
