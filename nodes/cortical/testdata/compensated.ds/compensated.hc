measured nasion coil position relative to dewar (cm):
	x = 7.000000
	y = 6.500000
	z = -27.500000
measured left ear coil position relative to dewar (cm):
	x = -5.500000
	y = 4.500000
	z = -26.500000
measured right ear coil position relative to dewar (cm):
	x = 4.500000
	y = -6.000000
	z = -27.000000
measured nasion coil position relative to head (cm):
	x = 10.458250
	y = 0.000000
	z = 0.000000
measured left ear coil position relative to head (cm):
	x = 0.035857
	y = 7.254220
	z = 0.000000
measured right ear coil position relative to head (cm):
	x = -0.035857
	y = -7.254220
	z = -0.000000
