/* Solaris: redirecting /dev/wscons. Each request takes the descriptor of a pty, pipe or socket. */
#ifndef VTRING_SYS_STRREDIR_H
#define VTRING_SYS_STRREDIR_H

#include <vtring/dialect.h>

#define SRIOCSREDIR 0x1C9E0001 /* makes it the target */
#define SRIOCISREDIR 0x1C9E0002 /* returns 1 if it is the target, else 0 */

#endif
