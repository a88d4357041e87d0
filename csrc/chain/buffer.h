/* A growing array of bytes. A failed allocation is remembered, so that callers check once. */
#ifndef LA_BUFFER_H
#define LA_BUFFER_H

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    void *data;
    size_t used, capacity;
    bool failed;
} la_buffer;

static inline void la_buffer_add(la_buffer *buffer, const void *data, size_t bytes) {
    if (!bytes || buffer->failed) return;
    if (buffer->used + bytes > buffer->capacity) {
        size_t capacity = 2 * (buffer->used + bytes);
        void *grown = realloc(buffer->data, capacity);
        buffer->failed = !grown;
        if (!grown) return;
        buffer->data = grown;
        buffer->capacity = capacity;
    }
    memcpy((char *)buffer->data + buffer->used, data, bytes);
    buffer->used += bytes;
}

#endif
