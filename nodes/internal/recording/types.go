package recording

import (
	"strings"
)

var typesByPrefix = []struct{ prefix, channelType string }{
	{"eog", EOG}, {"heog", EOG}, {"veog", EOG}, {"ecg", ECG}, {"ekg", ECG}, {"emg", EMG},
	{"resp", Misc}, {"temp", Misc}, {"sao2", Misc}, {"spo2", Misc}, {"gsr", Misc},
	{"accel", Misc}, {"acc_", Misc}, {"gyro", Misc}, {"battery", Misc}, {"counter", Misc}, {"packet", Misc}, {"sample index", Misc}, {"timestamp", Misc},
}

// GuessType gives the type of a channel in a format that stores none.
func GuessType(name string) string {
	name = strings.ToLower(name)
	if name == "status" || name == "trigger" || name == "sti 014" {
		return Stim
	}
	for _, each := range typesByPrefix {
		if strings.HasPrefix(name, each.prefix) {
			return each.channelType
		}
	}
	return EEG
}

// typeNames holds our own names, and those of BIDS, EEGLAB and FieldTrip.
var typeNames = map[string]string{
	"eeg": EEG, "eog": EOG, "heog": EOG, "veog": EOG, "ecg": ECG, "ekg": ECG, "emg": EMG, "seeg": "seeg", "ecog": "ecog", "dbs": "dbs",
	"mag": Mag, "megmag": Mag, "meggradaxial": Mag, "megaxial": Mag, "meggrad": Mag, "grad": Grad, "meggradplanar": Grad, "megplanar": Grad,
	"ref_meg": RefMEG, "megrefmag": RefMEG, "megrefgradaxial": RefMEG, "megrefgradplanar": RefMEG, "refmag": RefMEG, "refgrad": RefMEG,
	"stim": Stim, "trig": Stim, "trigger": Stim,
	"misc": Misc, "resp": Misc, "gsr": Misc, "temp": Misc, "ppg": Misc, "audio": Misc, "pd": Misc, "eyegaze": Misc, "pupil": Misc, "ref": Misc,
	"sysclock": Misc, "adc": Misc, "dac": Misc, "hlu": Misc, "fiterr": Misc, "other": Misc, "megother": Misc,
}

// ParseType gives the channel type that a file's word means, or nothing.
func ParseType(word string) string { return typeNames[strings.ToLower(strings.TrimSpace(word))] }
