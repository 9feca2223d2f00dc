/* The usual C for one job: pack 16 widths and seal a TPS92664's 25-byte frame. */

#include <stdint.h>

enum { WRITE_20 = 0xB5, WIDTH_BLOCK = 0x29, BODY = 23 };

static const uint8_t device_ids[16] = {
    0x20, 0x61, 0xE2, 0xA3, 0x64, 0x25, 0xA6, 0xE7,
    0xA8, 0xE9, 0x6A, 0x2B, 0xEC, 0xAD, 0x2E, 0x6F,
};

static uint16_t table[256];

static uint16_t shift_out_byte(uint16_t crc)
{
    for (int bit = 0; bit < 8; bit++)
        crc = (crc & 1) ? (crc >> 1) ^ 0xA001 : crc >> 1;
    return crc;
}

/* Firmware would keep the table in flash, so this is not counted. */
void baseline_fill_table(void)
{
    for (int byte = 0; byte < 256; byte++)
        table[byte] = shift_out_byte(byte);
}

static inline void pack(uint8_t *frame, uint8_t address, const uint16_t *widths)
{
    frame[0] = WRITE_20;
    frame[1] = device_ids[address & 15];
    frame[2] = WIDTH_BLOCK;
    for (int group = 0; group < 4; group++) {
        uint8_t low_bits = 0;
        for (int place = 0; place < 4; place++) {
            uint16_t width = widths[4 * group + place];
            frame[3 + 4 * group + place] = width >> 2;
            low_bits |= (width & 3) << (2 * place);
        }
        frame[19 + group] = low_bits;
    }
}

void baseline_bitwise(uint8_t *frame, uint8_t address, const uint16_t *widths)
{
    uint16_t crc = 0;
    pack(frame, address, widths);
    for (int i = 0; i < BODY; i++)
        crc = shift_out_byte(crc ^ frame[i]);
    frame[BODY] = crc;
    frame[BODY + 1] = crc >> 8;
}

void baseline_table(uint8_t *frame, uint8_t address, const uint16_t *widths)
{
    uint16_t crc = 0;
    pack(frame, address, widths);
    for (int i = 0; i < BODY; i++)
        crc = (crc >> 8) ^ table[(crc ^ frame[i]) & 0xFF];
    frame[BODY] = crc;
    frame[BODY + 1] = crc >> 8;
}
