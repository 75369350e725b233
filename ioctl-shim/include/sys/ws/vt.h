/* The other name that display(7) gives this header. */
#include <sys/vt.h>
