// What the proxy adapter, in tests/common/proxy, hands to a compiled shader.
#pragma once

typedef unsigned uint;

typedef struct {
    char *bytes;
    uint size;
    const void *texture;
    void (*store_texel)(const void *texture, uint x, uint y, uint layer, const float *value);
} Binding;

typedef struct {
    // Indexed by a binding's number.
    const Binding *bindings;
    uint workgroup_id[3];
    uint global_id[3];
    uint local_index;
} Invocation;

// Runs one invocation of the entry point. Each compiled shader exports this.
#ifdef __cplusplus
extern "C"
#endif
void invoke(const Invocation *invocation);
