using System;
using System.Collections.Generic;
using UnityEngine;

namespace Lissom {

/// <summary>Plays distinct instances of one model together, which costs less than one by one.</summary>
public sealed unsafe class Crowd {
  readonly Instance[] instances;
  readonly IntPtr[] pointers;
  readonly Native.Output[] outputs;
  readonly int joints, vertices;

  public Crowd(IEnumerable<Instance> members) {
    instances = new List<Instance>(members).ToArray();
    if (instances.Length == 0 || new HashSet<Instance>(instances).Count < instances.Length)
      throw new ArgumentException("a crowd has at least one instance, and each only once", nameof(members));
    pointers = new IntPtr[instances.Length];
    outputs = new Native.Output[instances.Length];
    joints = instances[0].Model.JointNames.Count;
    vertices = instances[0].Model.VertexCount;
  }

  /// <summary>The poses are those of each instance's joints in turn.</summary>
  public void Advance(double dt, WorldPose[] poses) {
    if (poses.Length != (long)joints * instances.Length)
      throw new ArgumentException("needs a pose for each joint of each instance", nameof(poses));
    fixed(IntPtr* all = LivePointers()) {
      fixed(WorldPose* world = poses) {
        Native.Check(
            Native.lissom_advance_joints_many(all, (UIntPtr)instances.Length, dt, world, (UIntPtr)joints));
      }
    }
    GC.KeepAlive(instances);
  }

  /// <summary>Writes each instance's vertices in turn.</summary>
  public void Decode(Vector3[] positions, OutputSpace space = OutputSpace.World) {
    if (positions.Length < (long)vertices * instances.Length)
      throw new ArgumentException("needs room for each vertex of each instance", nameof(positions));
    fixed(IntPtr* all = LivePointers()) {
      fixed(Vector3* to = positions) {
        for (int i = 0; i < outputs.Length; ++i)
          outputs[i] = new Native.Output { Positions = to + i * vertices, VertexCapacity = (UIntPtr)vertices,
                                           Space = space };
        fixed(Native.Output* each = outputs)
            Native.Check(Native.lissom_decode_many(all, (UIntPtr)instances.Length, each));
      }
    }
    GC.KeepAlive(instances);
  }

  IntPtr[] LivePointers() {
    for (int i = 0; i < instances.Length; ++i) pointers[i] = instances[i].Pointer;
    return pointers;
  }
}

}
