/* UnixWare: the ring of key and mouse events that KDQUEMODE shares with a program. */
#ifndef VTRING_SYS_XQUE_H
#define VTRING_SYS_XQUE_H

#include <vtring/dialect.h>

#define XQ_BUTTON 0
#define XQ_MOTION 1
#define XQ_KEY 2

typedef struct xqEvent {
	unsigned char xq_type;
	unsigned char xq_code; /* a scan code; or bits 0, 1, 2, clear while right, middle, left is down */
	char xq_x, xq_y;
	long xq_time; /* milliseconds */
} xqEvent;

/* The ring is empty when head and tail are equal. */
typedef struct xqEventQueue {
	volatile char xq_sigenable; /* asks for the signal when an event lands in an empty ring */
	volatile int xq_head; /* the program advances this */
	volatile int xq_tail;
	volatile long xq_curtime;
	int xq_size;
	xqEvent xq_events[1]; /* really xq_size of them */
} xqEventQueue;

#endif
