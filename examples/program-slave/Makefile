# Builds the bundled slave for the host. Add CFLAGS="-g -fsanitize=address,undefined" to have its faults named.
# EDITION=edition1 or EDITION=dali2 makes it an LED driver of that edition.
EDITION = edition0
ROOT = ../..
SLAVE = $(ROOT)/sim/firmware/slave
FOLDERS = $(addprefix $(SLAVE)/,$(EDITION) $(if $(filter edition0,$(EDITION)),,since-edition1 led-driver))
FEATURES = $(filter-out %/clock.c,$(wildcard $(FOLDERS:=/*.c)))
SOURCES = gear.c $(ROOT)/adapter/dali_rig.c $(addprefix $(SLAVE)/,commands.c commissioning.c level.c settings.c) $(FEATURES)
OUT = gear
CFLAGS = -g -O1 -Wall -Wextra -Wno-missing-field-initializers -Werror

.PHONY: all
all:
	$(CC) $(CFLAGS) -I. -I$(ROOT)/adapter -I$(SLAVE) $(FOLDERS:%=-I%) -o $(OUT) $(SOURCES) -lm
