/* Text, fonts and sound on SCO and UnixWare. Include <sys/kd.h> to get this. */
#ifndef VTRING_TEXT_H
#define VTRING_TEXT_H

#define KIOCINFO 0x4B3E /* returns 'k' << 8 | 'd' */

/* A pitch is a timer divisor: 1193180 / hertz. */
#define KIOCSOUND 0x4B3F /* a pitch, or 0 to stop */
#define KDMKTONE 0x4B08 /* milliseconds << 16 | pitch */

#define KDSBORDER 0x4B0D /* an EGA colour, 0 to 63 */
#define GIO_ATTR 0x6100 /* returns the PC attribute byte */
#define GIO_COLOR 0x6300 /* returns non-zero on a colour display */
#define CONS_BLANKTIME 0x6304 /* seconds, or 0 for never */
#define CONSADP 0x6348 /* returns the screen that is shown */
#define CONS_GETINFO 0x6349 /* struct vid_info * */

struct colors {
	char fore;
	char back;
};

struct vid_info {
	short size; /* set this to sizeof(struct vid_info) first */
	short m_num; /* the screen, from 0 */
	unsigned short mv_row, mv_col; /* the cursor, from 0 */
	unsigned short mv_rsz, mv_csz;
	struct colors mv_norm, mv_rev, mv_grfc;
	unsigned char mv_ovscan;
	unsigned char mk_keylock; /* CLKED, NLKED, SLKED */
};

#define CLKED 1
#define NLKED 2
#define SLKED 4

/* A font is 256 glyphs of 8, 14 or 16 bytes. Putting a null pointer restores the built-in one. */
#define PIO_FONT8x8 0x6340
#define GIO_FONT8x8 0x6341
#define PIO_FONT8x14 0x6342
#define GIO_FONT8x14 0x6343
#define PIO_FONT8x16 0x6344
#define GIO_FONT8x16 0x6345

#define GIO_SCRNMAP 0x6B02 /* scrnmap_t */
#define PIO_SCRNMAP 0x6B03

#define NUM_ASCII 256
typedef unsigned char scrnmap_t[NUM_ASCII]; /* the glyph that each byte shows */

#ifdef VTRING_SCO
#define _TTYDEVTYPE 0x4304 /* returns 1 */
#define KIOCDOSMODE 0x4B10 /* always EINVAL */
#define KIOCNONDOSMODE 0x4B11 /* always EINVAL */
#else
#define KDNOAUTOFOCUS 0x4B4A /* non-zero keeps a newly opened screen from being shown */
#define KDDFLTSCRNMAP 0x77730003 /* struct scrn_dflt * */

#define KD_DFLTSET 1
#define KD_DFLTGET 2

struct scrn_dflt {
	int scrn_direction; /* KD_DFLTSET or KD_DFLTGET */
	scrnmap_t scrn_map;
};
#endif

#endif
