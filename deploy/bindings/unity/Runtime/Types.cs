// The values of lissom.h, which states what each means.

using System;
using System.Runtime.InteropServices;
using UnityEngine;

namespace Lissom {

public enum Setting {
  Weight = 0,
  TeleportDistance = 1,
  TeleportAngle = 2,
  MaxSteps = 3,
  Sleep = 4,
  InheritVelocity = 5,
  Stiffness = 6,
  Damping = 7,
  Scale = 8,
  PoseRate = 9,
  PushOut = 10,
  Smoothing = 11,
  Detail = 12,
  UpdateRate = 13,
}

/// <summary>How the importer made the character left-handed.</summary>
public enum Axes {
  /// <summary>It did not: these are the file's own.</summary>
  Model = 0,
  /// <summary>For glTF, VRM 1 and FBX.</summary>
  XMirrored = 1,
  /// <summary>For VRM 0.</summary>
  ZMirrored = 2,
}

public enum Control { Stiffness = 0, Damping = 1, Wind = 2 }

/// <summary>The driver's space has the place and the axes of the first joint, but not its scale.</summary>
public enum OutputSpace { World = 0, Driver = 1 }

[Flags]
public enum Status : uint {
  None = 0,
  InputLimited = 1,
  StateLimited = 2,
  Teleported = 4,
  TimeDropped = 8,
  Asleep = 16,
  Gliding = 32,
}

/// <summary>A place and a rotation in the world.</summary>
[StructLayout(LayoutKind.Sequential)]
public struct WorldPose {
  public double X, Y, Z, QX, QY, QZ, QW;

  public WorldPose(Vector3 position, Quaternion rotation) {
    X = position.x;
    Y = position.y;
    Z = position.z;
    QX = rotation.x;
    QY = rotation.y;
    QZ = rotation.z;
    QW = rotation.w;
  }
  public WorldPose(Transform transform) : this(transform.position, transform.rotation) {}

  public Vector3 Position => new Vector3((float)X, (float)Y, (float)Z);
  public Quaternion Rotation => new Quaternion((float)QX, (float)QY, (float)QZ, (float)QW);
}

public sealed class LissomException : Exception {
  public LissomException(string message) : base(message) {}
}

}
