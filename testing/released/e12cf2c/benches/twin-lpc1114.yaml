twin: { interface: lpc1114 }
