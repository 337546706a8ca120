# Builds the bundled slave for the host. Add CFLAGS="-g -fsanitize=address,undefined" to have its faults named.
ROOT = ../..
SLAVE = $(ROOT)/sim/firmware/slave
SOURCES = gear.c $(ROOT)/adapter/dali_rig.c $(addprefix $(SLAVE)/,commands.c commissioning.c level.c settings.c)
OUT = gear
CFLAGS = -g -O1 -Wall -Wextra -Werror

$(OUT): $(SOURCES) board.h
	$(CC) $(CFLAGS) -I. -I$(ROOT)/adapter -I$(SLAVE) -o $@ $(SOURCES) -lm
