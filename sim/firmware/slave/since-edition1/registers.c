/* DTR1 and DTR2, and the frame in hand as the features see it. */
#include "commands.h"
#include "commissioning.h"
#include "link.h"

#define NOT_THIS_KIND 0x8f

uint8_t command;
uint8_t special;
uint8_t dtr1;
uint8_t dtr2;

void registers_take_frame(void) {
  command = special = NOT_THIS_KIND;
  if (is_special()) special = address;
  else if (!is_direct_level()) command = data;

  if (special == SET_DTR1) dtr1 = data;
  if (special == SET_DTR2) dtr2 = data;
  if (command == QUERY_DTR1) link_answer(dtr1);
  if (command == QUERY_DTR2) link_answer(dtr2);
}
