luba: COM3
