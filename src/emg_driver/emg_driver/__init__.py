"""EMG amplifiers and recordings, published as emg/raw."""
