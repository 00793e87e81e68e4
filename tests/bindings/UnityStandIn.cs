// As much of Unity's API as the package uses, so that it compiles and runs under Mono. No transform has a
// parent.

using System;

namespace UnityEngine {

public struct Vector3 {
  public float x, y, z;
  public Vector3(float x, float y, float z) {
    this.x = x;
    this.y = y;
    this.z = z;
  }
}

public struct Quaternion {
  public float x, y, z, w;
  public Quaternion(float x, float y, float z, float w) {
    this.x = x;
    this.y = y;
    this.z = z;
    this.w = w;
  }
}

public class Renderer {}

public class Transform {
  public string name;
  public Renderer StandInRenderer;
  public T GetComponent<T>() => (T)(object)StandInRenderer;
  public Vector3 localPosition, lossyScale = new Vector3(1, 1, 1);
  public Quaternion localRotation = new Quaternion(0, 0, 0, 1);
  public Vector3 position => localPosition;
  public Quaternion rotation => localRotation;
  public void SetPositionAndRotation(Vector3 position, Quaternion rotation) {
    localPosition = position;
    localRotation = rotation;
  }
}

public class MonoBehaviour {
  public string name = "character";
  public Transform transform = new Transform();
  public Transform[] StandInChildren;
  public T[] GetComponentsInChildren<T>(bool includeInactive) => (T[])(object)StandInChildren;
}

public class TextAsset {
  public byte[] bytes;
}

public static class Time {
  public static float deltaTime = 1f / 60;
}

public static class Mathf {
  public static float Clamp(float value, float low, float high) => Math.Min(Math.Max(value, low), high);
}

public class TooltipAttribute : Attribute {
  public TooltipAttribute(string text) {}
}

public class RangeAttribute : Attribute {
  public RangeAttribute(float low, float high) {}
}

public class DefaultExecutionOrder : Attribute {
  public DefaultExecutionOrder(int order) {}
}

}
