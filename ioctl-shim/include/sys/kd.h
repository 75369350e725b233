/* The keyboard and the display. */
#ifndef VTRING_SYS_KD_H
#define VTRING_SYS_KD_H

#include <vtring/dialect.h>

#define KIOC 0x4B00
#define KDGETMODE (KIOC | 9) /* char * on SCO, else int * */
#define KDSETMODE (KIOC | 10)

#define KD_TEXT 0
#define KD_GRAPHICS 1

#ifdef VTRING_SOLARIS
#define KD_RESETTEXT 2
#else
#define KD_TEXT0 0
#define KD_TEXT1 2 /* text, without reloading the font */
#define KD_GRTEXT 3

#include <vtring/adapter.h>
#include <vtring/keys.h>
#include <vtring/modes.h>
#include <vtring/text.h>
#endif

#endif
