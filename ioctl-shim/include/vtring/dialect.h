/* Picks the system whose request numbers and layouts the other headers give. */
#ifndef VTRING_DIALECT_H
#define VTRING_DIALECT_H

#if defined VTRING_SCO + defined VTRING_UNIXWARE + defined VTRING_SOLARIS > 1
#error "define only one of VTRING_SCO, VTRING_UNIXWARE and VTRING_SOLARIS"
#endif

#if !defined VTRING_SCO && !defined VTRING_UNIXWARE && !defined VTRING_SOLARIS
#define VTRING_SCO 1
#endif

/* The old systems declare ioctl() in <unistd.h>, so their programs seldom include this. */
#include <sys/ioctl.h>
#include <sys/types.h>

/* Their <sys/types.h> has these. */
typedef unsigned char unchar;
typedef unsigned char uchar_t;
typedef unsigned long paddr_t;

#endif
