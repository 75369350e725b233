/* UnixWare programs include this before <sys/kd.h>, which here needs nothing from it. */
#include <sys/kd.h>
